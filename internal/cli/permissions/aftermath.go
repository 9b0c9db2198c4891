package permissions

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/rotation"
	"github.com/topi-auth/topi/internal/question/fileplan"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/words"
)

// showAftermath prints what is left to do once a key is replaced.
func showAftermath(cmd *cobra.Command, printer *report.Printer, in *planInput, t *fileplan.Target, approvals rotation.Approvals, replaced bool) {
	printer.Outliving(approvals, voidCommands(cmd, t, approvals), replaced)
	fmt.Fprintln(cmd.OutOrStdout())
	printer.Leftovers(t.Rotation)
	const consequence = "or applying it will put that key back."
	if stale := fileplan.StillListing(in.file, t.Rotation.Old); len(stale) > 0 {
		printer.Warning(fmt.Sprintf("%s still gives the old key to %s. Replace it there too, %s",
			cmp.Or(in.swap.path, "The permission file"), words.List(stale), consequence))
	} else if len(in.file.Accounts) == 0 {
		printer.Warning("If a permission file describes these accounts, replace the old key there too, " + consequence)
	}
}

// voidCommands returns the commands that void the approvals.
func voidCommands(cmd *cobra.Command, t *fileplan.Target, a rotation.Approvals) []string {
	topi := "topi"
	if node := t.Source.Client(); node != nil && (cmd.Flags().Changed("url") || cmd.Flags().Changed("from")) {
		topi += " -u " + words.Quote(node.URL())
	}
	commands := []string{}
	for _, account := range a.Invalidate {
		commands = append(commands, fmt.Sprintf("%s multisig invalidate %s", topi, account))
	}
	for _, p := range a.Pending {
		if p.Proposer == 0 {
			commands = append(commands, fmt.Sprintf("%s system canceldelay %s %s %s", topi, p.By[0].Actor, p.By[0].Permission, p.ID))
		}
	}
	if a.Unlisted != "" && !t.Source.Rules().NoDelays {
		commands = append(commands, topi+" system canceldelay ACCOUNT PERMISSION ID")
	}
	return commands
}

// A rotationReport is the JSON of a rotation: a plan, with two more fields.
type rotationReport struct {
	*plan.Plan
	Rotation *rotation.Rotation `json:"rotation"`
	Commands []string           `json:"commands_afterwards"`
}

// leaveOut says how to rotate all accounts but those that stand in the way, if that leaves any.
func leaveOut(r *rotation.Rotation, accounts []antelope.Name) string {
	accounts = analysis.Distinct(accounts)
	if r == nil || slices.Contains(accounts, 0) || len(accounts) == 0 || !slices.ContainsFunc(r.Permissions, func(p analysis.Ref) bool {
		_, hinders := slices.BinarySearch(accounts, p.Actor)
		return !hinders
	}) {
		return ""
	}
	return "To replace the key in the other accounts first, give 'topi rotate' --except " + strings.Join(words.Each(accounts, antelope.Name.String), ",")
}

// obstructing returns the accounts of a plan's obstacles.
func obstructing(p *plan.Plan) (accounts []antelope.Name) {
	for _, problem := range p.Problems {
		if plan.IsObstacle(problem) {
			accounts = append(accounts, problem.Account)
		}
	}
	return accounts
}
