package questions

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/cli/format"
	"github.com/topi-auth/topi/internal/question/overview"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

type auditFlags struct {
	connect.Flags
	format format.Flag
	failOn string
	rules  []string
	all    bool
}

func auditCommand() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit [ACCOUNT…]",
		Short: "Find permissions that are locked, open or weaker than they seem",
		Long: `Examine the accounts, or all in the source, by these rules:

  locked            nothing can satisfy it
  no-signature      anyone can sign for it, or could come to
  dangling          it names something missing, which its creator would inherit
  too-deep          a member is farther away than a node looks
  cycle             it depends on itself
  escalation        a lower permission's signers can satisfy it, or could come to
  weak-quorum       one signer stands for several parties, or could come to
  contract-control  a contract's code can act as it
  any-link          any permission may send an action
  known-key         it depends on the development key, or on one of serve --dev
  privilege         its holder could come to act as every account
  pending-edit      a proposal or delayed transaction would edit the account

A large audit, or one of a whole snapshot, ends with a summary by rule and the keys
that control most. Of more than 1,000 findings, text shows the gravest, and JSON all.

Exits 1 on a finding as grave as --fail-on. Otherwise it exits 2 if something
could not be read or examined, and 0 if all was.`,
		Example: `  topi audit --from accounts/
  topi audit --from snapshot.bin.zst --rule dangling
  topi audit treasury --fail-on warning
  topi audit treasury --json | jq -r '.findings[].rule'`,
		RunE: about(f.run),
	}
	f.Add(cmd)
	f.AddURL(cmd)
	f.format.Add(cmd, &f.JSON)
	cmd.Flags().StringVar(&f.failOn, "fail-on", string(audit.Error), "exit 1 from this `SEVERITY` up: error, warning, info or never")
	_ = cmd.RegisterFlagCompletionFunc("fail-on", // fails only for a flag that does not exist
		cobra.FixedCompletions([]string{"error", "warning", "info", "never"}, cobra.ShellCompDirectiveNoFileComp))
	cmd.Flags().BoolVar(&f.all, "all", false, "print every finding, however many")
	cmd.Flags().StringSliceVar(&f.rules, "rule", nil, "print all findings of these `RULES` and no others; the counts and the exit code still cover every rule")
	_ = cmd.RegisterFlagCompletionFunc("rule", cobra.FixedCompletions(audit.RuleNames(), cobra.ShellCompDirectiveNoFileComp))
	connect.AddSkipPending(cmd)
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
	rules, err := f.chosenRules()
	if err != nil {
		return err
	}
	src, err := f.OpenAccounts(cmd)
	if err != nil {
		return err
	}
	r, err := f.print(auditRun{cmd, src, o, rules})
	if err != nil {
		return err
	}
	switch {
	case !never && r.Summary.Reaches(failOn):
		return term.Exit(term.No)
	case !r.Complete:
		return term.Exit(term.Bad)
	}
	return nil
}

func (f *auditFlags) chosenRules() (rules []audit.Rule, _ error) {
	for _, text := range f.rules {
		rule, err := audit.ParseRule(text)
		if err != nil {
			return nil, fmt.Errorf("--rule: %w", err)
		}
		rules = append(rules, rule)
	}
	return rules, nil
}

// An auditRun is an audit that is ready to start.
type auditRun struct {
	cmd     *cobra.Command
	src     *source.Source
	options audit.Options
	rules   []audit.Rule // empty for all
}

// into runs it, and hands take the findings of the chosen rules.
func (a auditRun) into(take func([]audit.Finding) error) (*audit.Overview, error) {
	bar := term.NewProgress(a.cmd.ErrOrStderr(), "Auditing")
	defer bar.Done()
	a.options.Progress = func(done, total int) { bar.Set(int64(done), int64(total)) }
	unwanted := func(f audit.Finding) bool { return len(a.rules) > 0 && !slices.Contains(a.rules, f.Rule) }
	return overview.Audit(a.src, a.options, func(found []audit.Finding) error { return take(slices.DeleteFunc(found, unwanted)) })
}

func (f *auditFlags) print(a auditRun) (*audit.Overview, error) {
	if f.format.Annotates() {
		return f.annotate(a)
	}
	p := report.New(a.cmd.OutOrStdout(), a.src)
	_, _, isSnapshot := a.src.Taken()
	tables := isSnapshot && len(a.options.Accounts) == 0 || len(a.rules) > 0
	if f.JSON || f.all || len(a.rules) > 0 {
		listing := p.NewListing(f.JSON)
		defer listing.Close()
		r, err := a.into(listing.Add)
		if err != nil {
			return nil, err
		}
		return r, listing.Print(r, tables)
	}
	var gravest report.Gravest
	r, err := a.into(gravest.Add)
	if err != nil {
		return nil, err
	}
	r.Findings = gravest.Findings()
	p.Overview(r, tables)
	p.LeftOut(r)
	return r, p.Err()
}
