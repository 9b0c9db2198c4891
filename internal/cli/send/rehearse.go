package send

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// RehearsalOptions have a rehearsal see the proposals and ABIs that the session does.
func (s *Session) RehearsalOptions(wallet []antelope.PublicKey) rehearsal.Options {
	return rehearsal.Options{Wallet: wallet, Fetch: s.Proposal, Codec: s.Codec}
}

// Tidied drops the findings about the development key where that is in use on purpose.
func (s *Session) Tidied(r *rehearsal.Report) *rehearsal.Report {
	if development, _ := s.Development(); development {
		for _, result := range rehearsal.Results(r) {
			result.Impact.Findings = slices.DeleteFunc(result.Impact.Findings, func(f audit.Finding) bool { return f.Rule == audit.KnownKey })
		}
	}
	return r
}

// show prints the guard's rehearsal: all of it if the flags say so, and else what it
// does to control and where it could not be run.
func (s *Session) show(f *Flags, trx *antelope.SignedTransaction, r *rehearsal.Report) {
	w := s.cmd.ErrOrStderr()
	p := report.New(w, s.source)
	if f.ShowAll {
		p.Rehearsal(r)
		fmt.Fprintln(w)
		return
	}
	if rehearsal.ChangesControl(&r.Result) && !isRoutine(&r.Result, s.source.Rules().Dialect, trx.Actions) {
		p.Control(&r.Result)
		fmt.Fprintln(w)
	}
	switch warning := shortfall("this transaction", &r.Result); {
	case r.Outcome == rehearsal.Fails && !f.DontBroadcast:
		s.ifAccepted = warning // the node will most likely refuse it in its own words
	case warning != "":
		s.Notef("%s", warning)
	}
	for _, guess := range r.Guesses {
		s.Notef("warning: the rehearsal rests on a guess. %s", term.Safe(guess))
	}
	if f.Reviewed {
		return
	}
	for _, l := range r.Later {
		if rehearsal.ChangesControl(&l.Result) {
			fmt.Fprintln(w, term.StyleFor(w).Bold(report.Once(l)+":"))
			p.Control(&l.Result)
			fmt.Fprintln(w)
		}
		if warning := shortfall(report.LaterName(l), &l.Result); warning != "" {
			s.Notef("%s", warning)
		}
	}
}

// shortfall says that a result is not that of a sound run, or returns "".
func shortfall(subject string, r *rehearsal.Result) string {
	cause := words.Sentence(term.Safe(string(r.Error)))
	if r.Advice != "" {
		cause += " " + term.Safe(r.Advice)
	}
	if !r.Ran {
		cause += "\n         What its contracts would do, or send inline, is not checked."
	}
	switch {
	case r.Outcome == rehearsal.Fails:
		return fmt.Sprintf("warning: %s fails when rehearsed: %s", subject, cause)
	case r.Outcome == rehearsal.Unknown:
		return fmt.Sprintf("warning: what %s does is unknown: %s", subject, cause)
	case r.Unchecked != "":
		return fmt.Sprintf("warning: what %s leads to is not all checked: %s", subject, words.Sentence(term.Safe(r.Unchecked)))
	}
	return ""
}

// showUnrehearsed is show for a transaction whose chain cannot be read.
func (s *Session) showUnrehearsed(f *Flags, trx *antelope.SignedTransaction, why error, written bool) {
	w := s.cmd.ErrOrStderr()
	if f.ShowAll {
		none := source.Of(s.Context(), authz.Rules{})
		report.New(w, none).Actions(rehearsal.Transaction(none, trx, rehearsal.Options{Codec: s.Codec, ReadOnly: why}))
		fmt.Fprintln(w)
	}
	if !written { // otherwise the guard's verdict says so
		s.Notef("warning: this transaction was not rehearsed, so what its contracts would do is not checked: %v", why)
	}
}

// isRoutine reports whether a result only repeats that one account is created as asked,
// with or without purchases for it.
func isRoutine(r *rehearsal.Result, d antelope.Dialect, actions []antelope.Action) bool {
	if len(actions) == 0 {
		return false
	}
	data, _ := d.Native(actions[0])
	created, creates := data.(*antelope.NewAccount)
	if !creates || rehearsal.MayEdit(d, 0, actions[1:]) {
		return false
	}
	others := len(r.Impact.Lockouts) + len(r.Impact.Warnings) + len(r.Impact.Links) + len(r.Code) + len(r.ABIs) + len(r.Privilege) + len(r.Passing) + len(r.Chain)
	return others == 0 && !slices.ContainsFunc(r.Impact.Changes, func(c impact.Change) bool {
		asked := map[antelope.Name]antelope.Authority{antelope.Owner: created.Owner, antelope.Active: created.Active}
		return c.Permission.Actor != created.Name || c.After == nil || !c.After.Equal(asked[c.Permission.Permission])
	})
}
