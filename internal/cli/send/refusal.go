package send

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/oneline"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// Failed adds what to do about a failed request. A node's refusal exits with 1.
func (s *Session) Failed(err error) error {
	switch {
	case errors.Is(err, client.ErrUnsupported):
		return connect.NoAnswer(s.Client, fmt.Errorf("%w: %w", client.ErrUnsupported, err))
	case isRefusal(err):
		return term.ExitWith(term.No, err)
	}
	return connect.NoAnswer(s.Client, err)
}

// check explains trx as if the extra keys had signed too. It returns nil unless
// the rules refuse it.
func (s *Session) check(trx *antelope.SignedTransaction, extra keys) *explain.Report {
	src, err := s.Source()
	if err != nil {
		return nil
	}
	report, err := explain.Check(src.World(), explain.Question{Transaction: trx, ChainID: s.info.ChainID, Keys: extra, Spell: src.KeyText})
	if err != nil || report.Verdict != explain.Refused {
		return nil
	}
	return report
}

func (s *Session) render(r *explain.Report) {
	w := s.cmd.ErrOrStderr()
	fmt.Fprintln(w, report.Check(r, term.StyleFor(w)))
}

// wouldRefuse explains a refusal that was found before asking the node.
func (s *Session) wouldRefuse(trx *antelope.SignedTransaction, signed keys, refusal error) error {
	if _, unknown := errors.AsType[*authz.UnknownError](refusal); unknown {
		return refusal
	}
	advisor := explain.Advisor{World: s.source.World(), ChainID: s.source.ID()}
	text := refusal.Error()
	if more := s.mendEdit(refusal); more != "" {
		text += "\n" + more
	} else if more := advisor.Transaction(trx, signed, refusal); more != "" {
		text += "\n" + more
	}
	return term.ExitWith(term.No, errors.New("the chain would refuse this, so nothing was sent\n"+text))
}

// refusal explains a node's refusal. The explanation is worked out here, so that
// it is as good against nodeos; where there is none, the node's words are given.
func (d *delivery) refusal(e *client.Error) error {
	details := term.Quote(">", strings.Join(e.Details, "\n"))
	switch kind := fault.Kind(e.Code); {
	case d.topi && (kind == fault.Database || kind == fault.ContractTableQuery): // a fork's, which is no verdict
		return errors.New("the chain could not read what the transaction needs, so nothing was run\n" + strings.Join(details, "\n"))
	case kind == fault.AssertMessage && len(d.trx.Actions) == 1:
		details = d.explainProposal(d.trx.Actions[0], details)
	case family(kind) == fault.Authorization:
		details = d.explainAuthorization(kind, details)
	}
	lines := append([]string{fmt.Sprintf("the chain refused the transaction: %s (%d %s)", term.Safe(e.What), e.Code, oneline.Name(e.Name))}, details...)
	if remedy := d.remedy(e); remedy != "" {
		lines = append(lines, remedy)
	}
	return term.ExitWith(term.No, errors.New(strings.Join(lines, "\n")))
}

// explainAuthorization returns the details that are still worth giving.
func (d *delivery) explainAuthorization(kind fault.Kind, details []string) []string {
	// Where signatures are waived, only an inline action can be unsatisfied.
	if report := d.check(d.trx, nil); report != nil && (kind != fault.UnsatisfiedAuthorization || !d.source.Impersonates()) {
		d.render(report)
		if kind == fault.TxIrrelevantSig && report.Code == kind.Code() {
			return []string{"'topi push transaction FILE --drop-unneeded' leaves out surplus signatures."}
		}
		return nil
	}
	// The node would blame a missing grant to the contract's code, which nobody should give it.
	if cause := d.unprivileged(); cause != "" && kind == fault.UnsatisfiedAuthorization {
		return []string{cause}
	}
	return details
}

// explainProposal explains the multisig contract's refusal of an approval or an
// execution. It returns the details that are still worth giving.
func (s *Session) explainProposal(a antelope.Action, details []string) []string {
	d, err := s.Dialect()
	if err != nil {
		return details
	}
	call, _ := proposals.ReadCall(d, a)
	if call == nil || call.Proposed != nil {
		return details
	}
	p, err := s.Proposal(call.ID)
	switch {
	case err != nil:
	case a.Name == proposals.ExecAction:
		report := explain.Proposal(s.source.World(), &p.Transaction, p.Provided, slices.Concat(p.Requested, p.Voided))
		if report.Verdict == explain.Refused && len(details) > 0 {
			s.render(report)
			return details[:1]
		}
	case !slices.Contains(p.Requested, call.Level):
		approval := explain.Vote{Proposer: p.Proposer, Proposal: p.Name, Level: call.Level, Requested: p.Requested, Provided: slices.Concat(p.Provided, p.Voided)}
		return []string{approval.Refusal()}
	}
	return details
}

// CommandLine writes a command for the user to run against the same node. The
// arguments must already be quoted for a shell.
func (s *Session) CommandLine(args ...string) string {
	line := "topi "
	if s.cmd.Flags().Changed("url") {
		line += "-u " + words.Quote(s.Client.URL()) + " "
	}
	return line + strings.Join(args, " ")
}

// mendEdit gives the commands that get round a refused edit, if there are any.
func (s *Session) mendEdit(err error) string {
	refusal, ok := errors.AsType[*authz.Refusal](err)
	if !ok {
		return ""
	}
	account, _ := s.source.Account(refusal.Level.Actor)
	switch p := account.Permission(refusal.Level.Permission); {
	case p == nil:
	case refusal.Reason == authz.DeletesDeclared:
		return fmt.Sprintf("Give -p %s@%s in place of -p %s.", account.Name, p.Parent, refusal.Level)
	case refusal.Reason == authz.InUse:
		return "To delete it with all that rests on it, in this order:\n  " + strings.Join(s.deletions(account, refusal.Level.Permission), "\n  ")
	case refusal.Reason == authz.ParentChanged:
		return fmt.Sprintf("To keep it where it is, leave PARENT out. To move it with its links and children, run\n"+
			"'topi export %s > FILE', change its parent there, and run 'topi apply FILE'.", account.Name)
	}
	return ""
}

// deletions removes a permission's children, then its links, then itself.
func (s *Session) deletions(a *authz.Account, name antelope.Name) (commands []string) {
	for _, p := range a.Permissions {
		if p.Parent == name {
			commands = append(commands, s.deletions(a, p.Name)...)
		}
	}
	as := ""
	if !a.Covers(antelope.Active, name) {
		as = fmt.Sprintf(" -p %s@owner", a.Name)
	}
	for _, l := range a.Links {
		if l.Permission == name {
			commands = append(commands, s.CommandLine("set action permission", a.Name.String(), l.Contract.String(), words.Quote(l.Action.String()), "NULL"+as))
		}
	}
	return append(commands, s.CommandLine("set account permission", a.Name.String(), name.String(), "NULL"+as))
}
