package send

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
)

// Effects simulates every edit that a transaction makes, proposes, approves or
// executes. After an error, the effects returned are not all there are.
func (s *Session) Effects(t *antelope.Transaction, o rehearsal.Options) ([]rehearsal.Effect, error) {
	src, err := s.Source()
	if err != nil {
		return nil, err
	}
	o.Fetch = s.Proposal
	effects, err := rehearsal.Of(src.World(), t, o)
	if development, _ := s.Development(); development {
		for _, e := range effects { // here the development key is in use on purpose
			e.Report.Findings = slices.DeleteFunc(e.Report.Findings, func(f audit.Finding) bool { return f.Rule == audit.KnownKey })
		}
	}
	return effects, err
}

// Guard shows who would gain and lose control. Unless --allow-lockout is given,
// it stops the command if anyone would be locked out, or if it cannot tell.
func (s *Session) Guard(f *Flags, t *antelope.Transaction) error {
	actions := t.Actions
	// Most transactions edit nothing in any dialect, and need no node for this.
	if !rehearsal.Possible(antelope.EOSIO, actions) && !rehearsal.Possible(antelope.Wire, actions) {
		return nil
	}
	held, err := s.WalletKeys()
	var effects []rehearsal.Effect
	if err == nil {
		effects, err = s.Effects(t, rehearsal.Options{Wallet: held})
	}
	w := s.cmd.ErrOrStderr()
	var reports []*impact.Report
	for _, e := range effects {
		reports = append(reports, e.Report)
		if e.Report.Empty() || isRoutine(e.Report, s.source.Rules().Dialect, actions) {
			continue
		}
		if e.Proposal != nil {
			fmt.Fprintln(w, term.StyleFor(w).Bold("Once the proposal "+e.Proposal.String()+" is executed:"))
		}
		report.New(w, s.source).Impact(e.Report)
		fmt.Fprintln(w)
	}
	refusal, refused := errors.AsType[*authz.Refusal](err)
	switch {
	case err == nil:
		return s.StopIfBlocked(f, reports...)
	case f.AllowLockout:
		s.Notef("Going on unchecked, as --allow-lockout says: %v", err)
		return nil
	case refused && f.OnlyPrints() && refusal.Reason == authz.MissingAccount && refusal.Code == fault.AccountQuery.Code():
		s.Notef("warning: there is no account %s yet, so what this does to permissions is not checked until it is signed or proposed", refusal.Level.Actor)
		return nil
	case refused:
		return s.wouldRefuse(&antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: actions}}, nil, err)
	case errors.Is(err, proposals.ErrNotFound):
		return term.ExitWith(term.No, err)
	}
	return term.ExitWith(term.No, fmt.Errorf("stopped, because what this does to permissions cannot be checked: %w\nTo go on all the same, add --allow-lockout", err))
}

// StopIfBlocked is the guard's verdict on reports that the user has been shown.
func (s *Session) StopIfBlocked(f *Flags, reports ...*impact.Report) error {
	switch {
	case !slices.ContainsFunc(reports, (*impact.Report).Blocked):
	case f.AllowLockout:
		s.Notef("Going on, as --allow-lockout says.")
	case !slices.ContainsFunc(reports, blockedBeyondSearch):
		return term.ExitWith(term.No, errors.New("stopped by the lock-out guard: nothing was signed or sent\n"+
			"To go on without the search for dependent accounts, and still check the edited ones, add --"+skipDependants))
	default:
		return term.ExitWith(term.No, errors.New("stopped by the lock-out guard: nothing was signed or sent\nIf this is what you mean to do, add --allow-lockout"))
	}
	return nil
}

// blockedBeyondSearch reports whether more stands in the way than the search for
// dependent accounts, whose alerts alone are about no account in particular.
func blockedBeyondSearch(r *impact.Report) bool {
	return slices.ContainsFunc(r.Lockouts, func(a impact.Alert) bool {
		return !a.Unsure() || a.Permission != analysis.Ref{} || len(a.Unknown) > 0
	})
}

// isRoutine reports whether a report only repeats that one account is created as asked,
// with or without purchases for it.
func isRoutine(r *impact.Report, d antelope.Dialect, actions []antelope.Action) bool {
	data, _ := d.Native(actions[0])
	_, creates := data.(*antelope.NewAccount)
	return creates && !rehearsal.Possible(d, actions[1:]) && len(r.Lockouts)+len(r.Warnings) == 0
}
