package permissions

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/question/fileplan"
	"github.com/topi-auth/topi/internal/term"
)

// An application is one run of topi apply, or of topi rotate.
type application struct {
	choices
	flags             send.Flags
	ram               ramFlags
	yes               bool
	unsigned          string
	propose, proposer string

	cmd     *cobra.Command
	in      *planInput
	session *send.Session
	target  *fileplan.Target
}

func applyCommand() *cobra.Command {
	a := &application{}
	cmd := &cobra.Command{
		Use:   "apply FILE",
		Short: "Make the chain match a permission file",
		Long: "Show the plan for a permission file, or a plan saved by 'topi plan --out', ask, and carry it out.\n" +
			"Nothing is sent unless the wallet can sign every transaction, the lock-out guard lets it pass,\n" +
			"the file's tests and invariants would hold, no account lacks RAM, and the accounts are still as\n" +
			"the plan found them. If it is interrupted, run it again." + argument.FilesHelp,
		Example: "  topi apply permissions.yaml\n" +
			"  topi apply permissions.yaml --buy-ram\n" +
			"  topi apply permissions.yaml --propose rotate --proposer alice\n" +
			"  topi apply permissions.yaml --unsigned to-sign/",
		Args:              oneFile,
		ValidArgsFunction: completeFiles,
		RunE: func(cmd *cobra.Command, args []string) error {
			a.cmd = cmd
			in, err := readInput(cmd, args[0])
			if err != nil {
				return err
			}
			return a.run(in)
		},
	}
	send.AddNodeFlags(cmd)
	hide(cmd, "abi-file")
	a.add(cmd)
	a.addDelivery(cmd)
	return cmd
}

// addDelivery defines the flags that say how a plan is carried out.
func (a *application) addDelivery(cmd *cobra.Command) {
	a.ram.add(cmd)
	a.flags.AddRequest(cmd)
	a.flags.AddWait(cmd)
	a.flags.AddGuard(cmd, plan.ConsentKinds...)
	connect.AddSkipPending(cmd)
	set := cmd.Flags()
	set.BoolVarP(&a.yes, "yes", "y", false, "do not ask before sending")
	set.StringVar(&a.unsigned, "unsigned", "", "send nothing, and write the transactions unsigned into `FOLDER`")
	set.StringVar(&a.propose, "propose", "", "make a multisig proposal with this `NAME` instead")
	set.StringVar(&a.proposer, "proposer", "", "propose as `ACCOUNT[@PERMISSION]` (default the first -p)")
	set.Uint32Var(&a.flags.DelaySec, "delay-sec", 0, "delay the transaction by this many `SECONDS`, to meet a wait")
	set.Uint32VarP(&a.flags.Expiration, "expiration", "x", 0, "expire after this many `SECONDS` (default 30; unsigned or requested, an hour; proposed, a week)")
	for _, other := range []string{"propose", "request", "relay"} {
		cmd.MarkFlagsMutuallyExclusive("unsigned", other)
	}
}

func (a *application) run(in *planInput) error {
	a.in = in
	options, err := a.planOptions(in)
	if err == nil {
		options, err = a.ram.adjust(a.cmd, options)
	}
	if err != nil {
		return err
	}
	deliver, err := a.delivery(options)
	if err != nil {
		return err
	}
	if err := a.connect(in); err != nil {
		return err
	}
	p, err := a.makePlan(in, options)
	if err != nil {
		return err
	}
	plan.Allow(p, func(x plan.Problem) bool {
		return a.flags.Allow.Cover(x.Allow) || a.flags.AllowLockout && plan.IsLockout(x)
	})
	if err := show(a.cmd, in, a.target, p); err != nil {
		return err
	}
	if slices.ContainsFunc(p.Problems, plan.IsObstacle) {
		return problems(p)
	}
	if len(p.Transactions)+len(p.Problems) > 0 {
		a.say("")
	}
	if err := a.stopIfObjected(p); err != nil || len(p.Transactions) == 0 {
		return err
	}
	if err := stopIfShort(p); err != nil {
		return err
	}
	return deliver(p)
}

// stopIfObjected gives the guard's verdict on the plan's lock-outs, tests and invariants together.
func (a *application) stopIfObjected(p *plan.Plan) error {
	others := slices.DeleteFunc(slices.Concat(p.Allowed, p.Problems), plan.IsLockout)
	err := a.session.StopIfBlocked(&a.flags, cmp.Or(p.Impact, impact.None()).Lockouts, plan.Consents(others)...)
	// The guard exits 1 in every command, also for a lock-out that it cannot rule out.
	if err != nil && plan.Undecided(p.Problems) && !slices.ContainsFunc(p.Problems, plan.IsLockout) {
		return term.ExitWith(term.Bad, err)
	}
	return err
}

func (a *application) planOptions(in *planInput) (plan.Options, error) {
	if in.saved == nil {
		return a.options()
	}
	if i := slices.IndexFunc(choiceFlags, a.cmd.Flags().Changed); i >= 0 {
		return plan.Options{}, fmt.Errorf("--%s would change the saved plan; give it to 'topi plan'", choiceFlags[i])
	}
	return in.saved.Options, nil
}

// delivery returns what the flags say to do with the plan.
func (a *application) delivery(o plan.Options) (func(*plan.Plan) error, error) {
	// An empty value, as from a variable that is not set, must not turn into sending.
	for _, name := range []string{"unsigned", "propose"} {
		if flag := a.cmd.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return nil, fmt.Errorf("--%s is empty", name)
		}
	}
	switch {
	case a.propose != "":
		return a.proposal(o)
	case a.proposer != "":
		return nil, errors.New("--proposer goes with --propose NAME")
	case a.unsigned != "":
		return a.writeUnsigned, nil
	}
	return a.sendAll, nil
}

func (a *application) connect(in *planInput) error {
	s, err := send.Connect(a.cmd)
	if err != nil {
		return err
	}
	src, err := s.Source()
	if err != nil {
		return err
	}
	if id := src.ID(); in.saved != nil && in.saved.ChainID != id {
		return fmt.Errorf("the plan was made for the chain %s, and %s serves %s", publicchain.Name(in.saved.ChainID), s.Client.URL(), publicchain.Name(id))
	}
	a.session = s
	a.target, err = in.target(connect.Narrowed(a.cmd, src), s.Client)
	return err
}

// makePlan opens the wallet only once it is clear that there is something to sign.
func (a *application) makePlan(in *planInput, o plan.Options) (*plan.Plan, error) {
	p, err := a.target.Plan(o)
	if err != nil {
		return nil, err
	}
	impossible := slices.ContainsFunc(p.Problems, plan.IsObstacle)
	if len(p.Transactions) == 0 && !impossible {
		return p, nil
	}
	// RAM that cannot be bought leaves no actions to compare, and is no fault of the saved plan.
	if in.saved != nil && (!o.BuyRAM || !impossible) {
		if err := in.saved.stillHolds(a.target, p); err != nil {
			return nil, err
		}
	}
	if impossible || a.unsigned != "" || a.flags.Requests() {
		return p, nil
	}
	ring, err := a.session.Ring()
	if err != nil {
		return nil, err
	}
	for _, k := range in.file.Keys {
		if k.Throwaway && a.target.Development {
			ring.Add(permfile.ThrowawayKey(k.Name))
		}
	}
	if o.Wallet, err = a.session.WalletKeys(); err != nil {
		return nil, err
	}
	if in.saved == nil && a.propose == "" {
		o.SignWith, o.DelaySec = append([]antelope.PublicKey{}, o.Wallet...), a.flags.DelaySec
	}
	return a.target.Plan(o)
}

func (a *application) say(format string, args ...any) {
	fmt.Fprintf(a.cmd.OutOrStdout(), format+"\n", args...)
}

func (a *application) confirm(question string) error {
	if a.yes {
		return nil
	}
	fmt.Fprintf(a.cmd.ErrOrStderr(), "%s [y/N] ", question)
	answer, err := bufio.NewReader(a.cmd.InOrStdin()).ReadString('\n')
	if err != nil || !term.IsTerminal(a.cmd.InOrStdin()) {
		fmt.Fprintln(a.cmd.ErrOrStderr())
	}
	switch answer = strings.ToLower(strings.TrimSpace(answer)); {
	case answer == "y" || answer == "yes":
		return nil
	case answer == "" && err != nil:
		return term.ExitWith(term.No, errors.New("there was no answer, so nothing was sent; --yes goes on without asking"))
	}
	return term.ExitWith(term.No, errors.New("nothing was sent"))
}
