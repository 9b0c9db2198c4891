package permissions

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis/rotation"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/question/fileplan"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// A rotator is one run of topi rotate, which is plan or apply with another input.
type rotator struct {
	application
	source   connect.Flags
	out      string
	file     string
	accounts []string
	except   []string
}

// Any of planningFlags makes a rotation a plan alone, which has no use for sendingFlags.
var (
	planningFlags = []string{"from", "json", "out", "chain", "parents-satisfy"}
	sendingFlags  = []string{"yes", "unsigned", "propose", "proposer", "delay-sec", "expiration", "wait", "allow-lockout", "skip-dependants"}
)

func rotateCommand() *cobra.Command {
	r := &rotator{}
	cmd := &cobra.Command{
		Use:   "rotate OLD NEW [ACCOUNT…]",
		Short: "Replace a key wherever it stands",
		Long: "Find every permission that lists the key OLD, and plan to give its weight to NEW. Show the plan and\n" +
			"the approvals that outlive OLD, ask, and carry it out as 'topi apply' does. With --from, --json or\n" +
			"--out it only plans, as 'topi plan' does.\n\n" +
			"A key is public, in any spelling, or a name from --file or --from. Name accounts to change only\n" +
			"those, or if the node cannot search by key." + argument.FilesHelp,
		Example: "  topi rotate EOS6MRy… PUB_K1_7f9Z…\n" +
			"  topi rotate cfo PUB_K1_7f9Z… --file permissions.yaml --propose newcfo --proposer alice\n" +
			"  topi rotate EOS6MRy… PUB_K1_7f9Z… --out rotate.plan && topi apply rotate.plan",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) < 2 {
				return errors.New("give the old key and the new one, as in 'topi rotate OLD NEW'")
			}
			return nil
		},
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			r.cmd = cmd
			return r.rotate(args)
		},
	}
	addSourceFlags(cmd, &r.source)
	cmd.PersistentFlags().Lookup("password-file").Hidden = false
	r.addPermission(cmd)
	r.addDelivery(cmd)
	addOut(cmd, &r.out)
	set := cmd.Flags()
	set.StringVar(&r.file, "file", "", "take names for keys from this permission `FILE`, and keep to its tests and invariants")
	set.StringSliceVar(&r.accounts, "only", nil, "change only these `ACCOUNTS`")
	set.StringSliceVar(&r.except, "except", nil, "leave the old key in these `ACCOUNTS`")
	return cmd
}

func (r *rotator) rotate(args []string) error {
	in, err := r.input(args)
	if err != nil {
		return err
	}
	changed := r.cmd.Flags().Changed
	planning := slices.IndexFunc(planningFlags, changed)
	if planning < 0 {
		return r.run(in)
	}
	if i := slices.IndexFunc(sendingFlags, changed); i >= 0 {
		return fmt.Errorf("with --%s nothing is sent, so --%s has no place", planningFlags[planning], sendingFlags[i])
	}
	f := planFlags{Flags: r.source, choices: r.choices, ram: r.ram, allow: r.flags.Allow, out: r.out}
	p, err := f.plan(r.cmd, in)
	if err != nil {
		return err
	}
	return problems(p)
}

func (r *rotator) input(args []string) (in *planInput, err error) {
	s := &typedSwap{old: args[0], new: args[1], path: r.file}
	in = &planInput{file: &permfile.File{}, swap: s}
	if r.cmd.Flags().Changed("file") {
		if in, err = readInput(r.cmd, r.file); err != nil {
			return nil, fmt.Errorf("--file: %w", err)
		}
		if in.saved != nil {
			return nil, fmt.Errorf("--file: %s is a saved plan, not a permission file", input.Name(r.file))
		}
		in.swap = s
	}
	if s.only, err = words.ParseNames(slices.Concat(args[2:], r.accounts)); err != nil {
		return nil, err
	}
	// An empty value, as from a variable that is not set, must not turn into every account.
	if len(s.only) == 0 && (len(args) > 2 || r.cmd.Flags().Changed("only")) {
		return nil, errors.New("the list of accounts is empty")
	}
	if s.except, err = words.ParseNames(r.except); err != nil {
		return nil, fmt.Errorf("--except: %w", err)
	}
	return in, nil
}

// A typedSwap is a rotation whose keys may be names that only the source knows.
type typedSwap struct {
	old, new     string
	only, except []antelope.Name
	path         string // of the permission file, if that is known
}

func (s *typedSwap) target(src *source.Source, node *client.Client, file *permfile.File) (*fileplan.Target, error) {
	named := src.ForFile(file)
	swap := rotation.Swap{Only: s.only, Except: s.except}
	var err error
	if swap.Old, err = publicKey(named, s.old); err != nil {
		return nil, fmt.Errorf("the old key: %w", err)
	}
	if swap.New, err = publicKey(named, s.new); err != nil {
		return nil, fmt.Errorf("the new key: %w", err)
	}
	t, err := fileplan.NewRotation(src, node, swap, file)
	if errors.Is(err, rotation.ErrNoSearch) {
		return nil, fmt.Errorf("%w\nName them after the keys, or use another node", err)
	}
	return t, err
}

func publicKey(src *source.Source, text string) (antelope.PublicKey, error) {
	if private, err := antelope.ParsePrivateKey(strings.TrimSpace(text)); err == nil {
		return antelope.PublicKey{}, fmt.Errorf("that is a private key, which does not belong on a command line; its public key is %s", src.SpellKey(private.Public()))
	}
	return src.ParseKey(text)
}
