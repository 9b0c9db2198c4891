package watch

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

// judge rehearses the candidates that are new, or that touch an account which has come to be watched.
func (l *looker) judge(candidates []candidate) {
	var plain, others []candidate
	for _, c := range candidates {
		switch {
		case c.Reported, c.Settled && len(l.among(c.Concerns)) == 0:
		case len(l.among(l.named(c.pending().Actions...))) > 0:
			plain = append(plain, c)
		default:
			others = append(others, c)
		}
	}
	slices.SortStableFunc(others, func(a, b candidate) int { return cmp.Compare(a.Attempts, b.Attempts) })
	due := slices.Concat(plain, others)

	var failure error
	if left := len(due) - limits.WatchRehearsals; left > 0 {
		due, failure = due[:limits.WatchRehearsals], fmt.Errorf("%s of them wait to be rehearsed at later looks", words.Number(left))
	}
	for _, c := range due {
		if err := l.rehearse(c); err != nil && failure == nil {
			failure = fmt.Errorf("%s: %w", c.pending(), err)
		}
	}
	l.read["what the pending transactions would do"] = failure
}

// among returns those of some accounts that are watched.
func (l *looker) among(names []antelope.Name) []antelope.Name {
	return slices.DeleteFunc(analysis.Distinct(slices.Clone(names)), func(name antelope.Name) bool { return !l.watched[name] })
}

// rehearse fails if the candidate has to be tried again.
func (l *looker) rehearse(c candidate) error {
	if c.recalled { // a review needs its time lock
		p, err := proposals.In(l.src)(c.proposal.ID)
		if errors.Is(err, proposals.ErrNotFound) || err == nil && p.Hash != c.proposal.Hash {
			return nil // the next look will find what has become of it
		} else if err != nil {
			return err
		}
		c.proposal = p
	}
	var r *rehearsal.Report
	o := rehearsal.Options{Policy: l.file.Policy, AnyTime: c.delayed != nil}
	if c.delayed != nil {
		r = rehearsal.Transaction(l.src, &antelope.SignedTransaction{Transaction: *c.delayed.Transaction}, o)
	} else {
		r = rehearsal.Proposal(l.src, c.proposal, o)
	}
	concerns := l.concerns(r)
	touched, doubt := l.among(concerns), doubtOf(r)
	if len(touched) == 0 && doubt == "" {
		*c.judgement = judgement{Concerns: concerns, Settled: true}
		return nil
	}
	if len(touched) == 0 && c.Attempts+1 < limits.WatchAttempts {
		c.Attempts++
		return errors.New(doubt)
	}
	*c.judgement = judgement{Concerns: touched, Settled: true, Reported: true}
	l.arrivals = append(l.arrivals, l.arrival(c, r, touched))
	return nil
}

// doubtOf says why a rehearsal does not show whom a transaction touches, or returns "".
func doubtOf(r *rehearsal.Report) string {
	for _, result := range rehearsal.Results(r) {
		if result.Outcome == rehearsal.Unknown {
			return cmp.Or(string(result.Error), "it was not run")
		}
		if result.Ran && result.Unchecked != "" {
			return result.Unchecked
		}
	}
	return ""
}

// named returns the accounts that actions declare, edit, create, or give a contract.
func (l *looker) named(actions ...antelope.Action) (names []antelope.Name) {
	for _, a := range actions {
		for _, level := range a.Authorization {
			names = append(names, level.Actor)
		}
		switch native, _ := l.src.Rules().Dialect.Native(a); data := native.(type) {
		case *antelope.NewAccount:
			names = append(names, data.Name)
		case *antelope.SetCode:
			names = append(names, data.Account)
		case *antelope.SetABI:
			names = append(names, data.Account)
		default:
			names = append(names, analysis.Edited(native))
		}
	}
	return names
}

// concerns returns every account that a rehearsed transaction touches.
func (l *looker) concerns(r *rehearsal.Report) []antelope.Name {
	names := l.inActions(r.Actions)
	for _, result := range rehearsal.Results(r) {
		names = append(names, changedBy(result)...)
		proofs := rehearsal.InvariantsOf(result)
		if proofs == nil {
			continue
		}
		for i, invariant := range proofs.Results {
			if invariant.Status == control.Broken && invariant.Before != control.Broken {
				names = append(names, l.file.Policy.Invariants[i].Of.Actor)
			}
		}
	}
	return slices.DeleteFunc(analysis.Distinct(names), func(name antelope.Name) bool { return name == 0 })
}

func (l *looker) inActions(actions []*rehearsal.Action) (names []antelope.Name) {
	for _, a := range actions {
		names = slices.Concat(names, l.named(rehearsal.Packed(a)), l.inActions(a.Inline), l.inActions(a.Later))
		// What a contract would do is not known from an action that fails today.
		if a.Status != rehearsal.Ran && a.Account != l.src.Rules().Dialect.System() {
			names = append(names, a.Account)
		}
	}
	return names
}

func changedBy(r *rehearsal.Result) (names []antelope.Name) {
	for _, c := range r.Impact.Changes {
		names = append(names, c.Permission.Actor)
	}
	for _, c := range r.Impact.Links {
		names = append(names, c.Account)
	}
	for _, c := range r.Code {
		names = append(names, c.Account)
	}
	for _, c := range r.ABIs {
		names = append(names, c.Account)
	}
	for _, c := range r.Privilege {
		names = append(names, c.Account)
	}
	for _, c := range r.Balances {
		names = append(names, c.Account)
	}
	return names
}

func (l *looker) arrival(c candidate, r *rehearsal.Report, touched []antelope.Name) Alert {
	deed := "touches " + words.List(touched)
	if len(touched) == 0 {
		deed = "may touch the accounts: its rehearsal gives no answer"
	}
	a := Alert{Summary: fmt.Sprintf("%s %s.", words.Capital(c.pending().String()), deed), Accounts: touched, Rehearsal: encoded(rehearsal.WithInvariants(r))}
	if p := c.proposal; p != nil {
		a.Kind, a.Proposal, a.TransactionID = Proposal, &p.ID, p.Hash
		a.Detail = l.printed(func(out *report.Printer) { out.Review(p, p.Progress(l.src.World().Checker, l.head.Time.Time()), r) })
		return a
	}
	a.Kind, a.TransactionID = Delayed, c.delayed.ID
	a.Detail = fmt.Sprintf("It runs at %s UTC unless it is cancelled.\n", antelope.NewTimePointSec(c.delayed.Until.Time()))
	if r.Outcome == rehearsal.Fails {
		a.Detail += "It was authorized when it was sent, so it may run even though it would be refused now.\n"
	}
	a.Detail += "\n" + l.printed(func(out *report.Printer) { out.Rehearsal(r) })
	return a
}
