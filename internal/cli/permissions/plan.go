package permissions

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/cli/format"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/question/fileplan"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// choices are the flags that shape a plan.
type choices struct {
	creator     string
	permissions []string
	only        []string
}

var choiceFlags = []string{"creator", "permission", "only"}

func (c *choices) add(cmd *cobra.Command) {
	set := cmd.Flags()
	set.StringVar(&c.creator, "creator", "", "create missing accounts as this `ACCOUNT`, unless they have created_by (default the system account)")
	c.addPermission(cmd)
	set.StringSliceVar(&c.only, "only", nil, "leave out all but these `ACCOUNTS` of the file")
}

func (c *choices) addPermission(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&c.permissions, "permission", "p", nil, "authorize an account's actions as `ACCOUNT@PERMISSION`; repeatable")
}

func addOut(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVarP(path, "out", "o", "", "save the plan in `FILE`, for 'topi apply FILE'")
}

func (c *choices) options() (o plan.Options, err error) {
	if o.Creator, err = antelope.ParseName(c.creator); err != nil {
		return o, fmt.Errorf("--creator: %w", err)
	}
	if o.Only, err = words.ParseNames(c.only); err != nil {
		return o, fmt.Errorf("--only: %w", err)
	}
	o.Declare, err = (&send.Flags{Permissions: c.permissions}).Authorization(0)
	return o, err
}

type planFlags struct {
	connect.Flags
	choices
	ram      ramFlags
	allow    send.Consents
	format   format.Flag
	out      string
	detailed bool
}

// The exit codes of --detailed-exitcode, which are Terraform's.
const (
	exitFailed = 1
	exitDrift  = 2
)

// FailureCode returns the exit code of a command line whose flags could not be
// parsed. Under --detailed-exitcode, wherever it stands, 2 would read as drift.
func FailureCode(cmd *cobra.Command, args []string) int {
	if cmd.Flags().Lookup(detailedFlag) != nil && slices.ContainsFunc(args, func(arg string) bool {
		return strings.HasPrefix(arg, "--"+detailedFlag)
	}) {
		return exitFailed
	}
	return term.Bad
}

const detailedFlag = "detailed-exitcode"

func planCommand() *cobra.Command {
	var f planFlags
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Show what applying a permission file would do",
		Long: "Compare a permission file with the chain. Show what differs, the transactions that would make\n" +
			"the change, who must sign them, the RAM that they need, who gains and loses control, and what an\n" +
			"audit would newly find. Nothing is sent.\n\n" +
			"The exit code is 1 if the change cannot be made, locks someone out, or leaves a test of the file\n" +
			"failing or an invariant broken, and 2 if one of these cannot be decided." + argument.FilesHelp,
		Example: "  topi plan permissions.yaml\n" +
			"  topi plan permissions.yaml --out change.plan && topi apply change.plan\n" +
			"  topi plan new.yaml --from old.yaml",
		ValidArgsFunction: completeFiles,
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := f.run(cmd, args)
			switch {
			case !f.detailed && err == nil:
				return problems(p)
			case !f.detailed:
				return err
			case err != nil:
				return term.ExitWith(exitFailed, err)
			case len(p.Problems) > 0:
				return term.Exit(exitFailed)
			case len(p.Differences) > 0:
				return term.Exit(exitDrift)
			}
			return nil
		},
	}
	addSourceFlags(cmd, &f.Flags)
	connect.AddSkipPending(cmd)
	f.add(cmd)
	f.ram.add(cmd)
	f.format.Add(cmd, &f.JSON)
	f.allow.Add(cmd, plan.ConsentKinds...)
	addOut(cmd, &f.out)
	cmd.Flags().BoolVar(&f.detailed, detailedFlag, false, "exit 0 if the chain matches the file, 2 if it differs, and 1 on any error or problem")
	return cmd
}

func (f *planFlags) run(cmd *cobra.Command, args []string) (*plan.Plan, error) {
	if err := oneFile(cmd, args); err != nil {
		return nil, err
	}
	in, err := readInput(cmd, args[0])
	if err != nil {
		return nil, err
	}
	if in.saved != nil {
		return nil, fmt.Errorf("%s is a saved plan; 'topi apply' shows it again before it asks", args[0])
	}
	return f.plan(cmd, in)
}

// plan makes the plan, shows it, and saves it if it has no problems.
func (f *planFlags) plan(cmd *cobra.Command, in *planInput) (*plan.Plan, error) {
	options, err := f.options()
	if err == nil {
		options, err = f.ram.adjust(cmd, options)
	}
	if err != nil {
		return nil, err
	}
	src, err := open(cmd, &f.Flags)
	if err != nil {
		return nil, err
	}
	if f.out != "" && src.Client() == nil {
		return nil, errors.New("--out needs a node: a saved plan is for one chain, as it stands")
	}
	t, err := in.target(src, src.Client())
	if err != nil {
		return nil, err
	}
	p, err := t.Plan(options)
	if err != nil {
		return nil, err
	}
	f.consent(cmd, p)
	saves := f.out != "" && len(p.Problems) == 0
	if saves {
		if err := save(f.out, in, t, options, p); err != nil {
			return nil, fmt.Errorf("--out: %w", err)
		}
	}
	if f.JSON && t.Rotation != nil {
		return p, term.JSON(cmd.OutOrStdout(), rotationReport{p, t.Rotation, voidCommands(cmd, t, t.Rotation.Approvals)})
	}
	if f.JSON {
		return p, term.JSON(cmd.OutOrStdout(), p)
	}
	if f.format.Annotates() {
		return p, f.format.Write(cmd, report.PlanDocument(t.Source, in.file, p))
	}
	if err := show(cmd, in, t, p); err != nil {
		return p, err
	}
	_, err = io.WriteString(cmd.OutOrStdout(), f.whatNext(p, saves, src.Client() != nil))
	return p, err
}

// consent lets pass what --allow covers.
func (f *planFlags) consent(cmd *cobra.Command, p *plan.Plan) {
	// Only apply opens the wallet, so only it can tell whether that consent is needed.
	judged := slices.DeleteFunc(slices.Clone(f.allow.Given), func(c impact.Consent) bool { return c.Kind == impact.WalletLosesOwner })
	send.Local(cmd).NoteUnneeded(judged, plan.Consents(p.Problems))
	plan.Allow(p, func(x plan.Problem) bool { return f.allow.Cover(x.Allow) })
}

// whatNext closes the text of a plan.
func (f *planFlags) whatNext(p *plan.Plan, saved, onNode bool) string {
	var lines []string
	switch {
	case len(p.Transactions) == 0:
	case saved:
		apply := strings.TrimSpace(fmt.Sprintf("topi apply %s%s %s", words.Quote(term.Safe(f.out)), f.ram.typed(), &f.allow))
		lines = append(lines, summary(p)+". To make exactly this change: "+apply)
	default:
		lines = append(lines, summary(p)+". Nothing was sent.")
	}
	if short := plan.Short(p); len(short) > 0 && len(p.Transactions) > 0 && onNode {
		lines = append(lines, "RAM is lacking. "+ramRemedy(short)+".")
	}
	if f.out != "" && !saved {
		lines = append(lines, "The plan was not saved.")
	}
	if len(p.Problems) > 0 && !slices.ContainsFunc(p.Problems, plan.IsObstacle) {
		lines = append(lines, "If this is what you mean to do, add "+send.AllowFlags(plan.Consents(p.Problems)))
	}
	if len(lines) == 0 {
		return ""
	}
	return "\n" + strings.Join(lines, "\n") + "\n"
}

func show(cmd *cobra.Command, in *planInput, t *fileplan.Target, p *plan.Plan) error {
	printer := report.New(cmd.OutOrStdout(), t.Source)
	if t.Rotation == nil {
		printer.Plan(p)
		return printer.Err()
	}
	printer.Swap(t.Rotation)
	printer.Plan(p)
	if len(p.Transactions) > 0 {
		showAftermath(cmd, printer, in, t, t.Rotation.Approvals, false)
	} else {
		printer.Leftovers(t.Rotation)
	}
	if hint := leaveOut(t.Rotation, obstructing(p)); hint != "" {
		fmt.Fprintf(cmd.OutOrStdout(), "\n%s\n", hint)
	}
	return printer.Err()
}

// problems gives the exit code for a plan's problems, which have been printed.
func problems(p *plan.Plan) error {
	switch {
	case plan.Undecided(p.Problems):
		return term.Exit(term.Bad)
	case len(p.Problems) > 0:
		return term.Exit(term.No)
	}
	return nil
}

func summary(p *plan.Plan) string {
	actions := 0
	for _, t := range p.Transactions {
		actions += len(t.Steps) + len(t.Purchases)
	}
	return fmt.Sprintf("%s in %s", words.Count(actions, "action"), words.Count(len(p.Transactions), "transaction"))
}
