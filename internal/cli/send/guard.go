package send

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
)

// Guard rehearses a transaction, and shows who would gain and lose control. Unless
// the flags consent, it stops the command if anyone would be locked out, or
// if it cannot tell that of an edit which is written in the transaction.
func (s *Session) Guard(f *Flags, trx *antelope.SignedTransaction) error {
	written := rehearsal.MayEdit(antelope.EOSIO, f.Wrapper, trx.Actions) || rehearsal.MayEdit(antelope.Wire, f.Wrapper, trx.Actions)
	if f.ReadOnly && !written {
		return nil
	}
	r, err := s.rehearseForGuard(f, trx, written)
	if err != nil {
		s.showUnrehearsed(f, trx, err, written)
		if !written {
			return nil
		}
		return s.stopUnchecked(f, trx, err)
	}
	s.show(f, trx, r)
	var lockouts []impact.Alert
	for _, result := range rehearsal.Results(r) {
		s.changesControl = s.changesControl || rehearsal.ChangesControl(result)
		if err == nil && written {
			err = rehearsal.UncheckedError(result)
		}
		lockouts = append(lockouts, stopping(result, written)...)
	}
	if err == nil && written {
		// A change limit that the chain publishes is kept to, even if its contract let the edit through.
		_, err = s.source.World().RunChangeLimits(trx.Actions)
	}
	if err != nil {
		if err := s.stopUnchecked(f, trx, err); err != nil || f.AllowLockout {
			return err
		}
	}
	return s.StopIfBlocked(f, lockouts)
}

// stopping returns the lock-outs of a result that stop a command. The others are only shown.
func stopping(r *rehearsal.Result, written bool) []impact.Alert {
	switch {
	case written && rehearsal.WritesEdit(r):
		return r.Impact.Lockouts
	case rehearsal.OnlyProposed(r): // what its contracts would do stops each approval instead
		return nil
	}
	return slices.DeleteFunc(slices.Clone(r.Impact.Lockouts), impact.Alert.Unsure)
}

var errOffline = errors.New("no node was named")

func (s *Session) rehearseForGuard(f *Flags, trx *antelope.SignedTransaction, written bool) (*rehearsal.Report, error) {
	if s.offline != nil && !written && !s.cmd.Flags().Changed("url") {
		return nil, errOffline
	}
	held, err := s.WalletKeys()
	if err != nil {
		return nil, err
	}
	src, err := s.Source()
	if err != nil {
		return nil, err
	}
	if !written {
		ctx, cancel := context.WithTimeout(s.Context(), limits.GuardTime)
		defer cancel()
		src = src.For(ctx, analysis.Unlimited)
	}
	o := s.RehearsalOptions(held)
	o.Wrapper, o.AnyTime, o.ControlOnly = f.Wrapper, true, !f.ShowAll
	return s.Tidied(rehearsal.Transaction(src, trx, o)), nil
}

// stopUnchecked is the guard's verdict on an edit that could not be judged.
func (s *Session) stopUnchecked(f *Flags, trx *antelope.SignedTransaction, err error) error {
	refusal, refused := errors.AsType[*authz.Refusal](err)
	switch {
	case f.AllowLockout:
		s.Notef("Going on unchecked, as --allow-lockout says: %v", err)
		return nil
	case refused && f.OnlyPrints() && refusal.Reason == authz.MissingAccount && refusal.Code == fault.AccountQuery.Code():
		s.Notef("warning: there is no account %s yet, so what this does to permissions is not checked until it is signed or proposed", refusal.Level.Actor)
		return nil
	case refused:
		return s.wouldRefuse(&antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: trx.Actions}}, nil, err)
	case errors.Is(err, proposals.ErrNotFound):
		return term.ExitWith(term.No, err)
	}
	return term.ExitWith(term.No, fmt.Errorf("stopped, because what this does to permissions cannot be checked: %w\nTo go on all the same, add --allow-lockout", err))
}

// StopIfBlocked is the verdict on lock-outs that the user has been shown, and on
// whatever else needs consent.
func (s *Session) StopIfBlocked(f *Flags, lockouts []impact.Alert, others ...impact.Consent) error {
	s.NoteUnneeded(f.Allow.Given, append(impact.ConsentsTo(lockouts), others...))
	open := slices.DeleteFunc(slices.Clone(lockouts), func(a impact.Alert) bool { return f.Allow.Cover(impact.ConsentTo(a)) })
	lacking := slices.DeleteFunc(slices.Clone(others), f.Allow.Cover)
	switch {
	case len(open) > 0 && !f.AllowLockout:
		wider := "To pass every lock-out, whatever it is, add --allow-lockout"
		if !slices.ContainsFunc(open, beyondSearch) {
			wider = "To go on without the search for dependent accounts, and still check the edited ones, add --" + skipDependants
		}
		return term.ExitWith(term.No, fmt.Errorf("stopped by the lock-out guard: nothing was signed or sent\nIf this is what you mean to do, add %s\n%s",
			AllowFlags(append(impact.ConsentsTo(open), lacking...)), wider))
	case len(lacking) > 0:
		return term.ExitWith(term.No, fmt.Errorf("stopped by the problems above: nothing was signed or sent\nTo go on all the same, add %s", AllowFlags(lacking)))
	case len(open) > 0:
		s.Notef("Going on, as --allow-lockout says.")
	case len(lockouts)+len(others) > 0:
		s.Notef("Going on, as --allow says.")
	}
	return nil
}

// beyondSearch is false for the alerts of the search for dependent accounts,
// which alone are about no account in particular.
func beyondSearch(a impact.Alert) bool {
	return !a.Unsure() || a.Permission != analysis.Ref{} || len(a.Unknown) > 0
}
