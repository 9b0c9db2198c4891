package questions

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

type auditFlags struct {
	connect.Flags
	failOn string
}

func auditCommand() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit [ACCOUNT…]",
		Short: "Find permissions that are locked, open or weaker than they seem",
		Long: `Examine the accounts, or all in the source, by these rules:

  locked            nothing can satisfy it
  no-signature      waits alone suffice
  dangling          it names something missing, which its creator would inherit
  too-deep          a member is farther away than a node looks
  cycle             it depends on itself
  escalation        a lower permission's signers can satisfy it
  weak-quorum       one key stands for several parties
  contract-control  a contract's code can act as it
  any-link          any permission may send an action
  known-key         it depends on the development key

Exits 1 on a finding as grave as --fail-on. Otherwise it exits 2 if something
could not be read or examined, and 0 if all was.`,
		Example: `  topi audit --from accounts/
  topi audit treasury --fail-on warning
  topi audit treasury --json | jq -r '.findings[].rule'`,
		RunE: f.run,
	}
	f.Add(cmd)
	f.AddURL(cmd)
	cmd.Flags().StringVar(&f.failOn, "fail-on", string(audit.Error), "exit 1 from this `SEVERITY` up: error, warning, info or never")
	_ = cmd.RegisterFlagCompletionFunc("fail-on", // fails only for a flag that does not exist
		cobra.FixedCompletions([]string{"error", "warning", "info", "never"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (f *auditFlags) run(cmd *cobra.Command, args []string) error {
	never := strings.EqualFold(strings.TrimSpace(f.failOn), "never")
	failOn, err := audit.ParseSeverity(f.failOn)
	if err != nil && !never {
		return fmt.Errorf("--fail-on: %w, or never", err)
	}
	var o audit.Options
	if o.Accounts, err = words.ParseNames(args); err != nil {
		return err
	}
	src, err := f.OpenAccounts(cmd)
	if err != nil {
		return err
	}
	bar := term.NewProgress(cmd.ErrOrStderr(), "Auditing")
	o.Progress = func(done, total int) { bar.Set(int64(done), int64(total)) }
	r, err := audit.Run(src.World(), o)
	bar.Done()
	if err != nil {
		return err
	}
	if err := answer(cmd, f.JSON, src, r, (*report.Printer).Audit); err != nil {
		return err
	}
	switch {
	case !never && r.Reaches(failOn):
		return term.Exit(term.No)
	case !r.Complete:
		return term.Exit(term.Bad)
	}
	return nil
}
