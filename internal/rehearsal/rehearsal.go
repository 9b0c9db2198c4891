package rehearsal

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// Options adjust a rehearsal. The zero value will do.
type Options struct {
	// Wallet holds the user's keys, so that the impact says if they would lose an account.
	Wallet []antelope.PublicKey
	// Fetch reads the chain's proposals, in place of the source.
	Fetch func(proposals.ID) (*proposals.Proposal, error)
	// Codec decodes actions, in place of the source's ABIs.
	Codec *actiondata.Codec
	// Wrapper is one more account that is taken to run wrapped transactions.
	Wrapper antelope.Name
	// Policy is proved on the state that the transaction leaves, and on that of each later one.
	Policy control.Policy

	// AnyTime takes no notice of the transaction's expiration.
	AnyTime bool
	// ControlOnly leaves out balances, rows, risks and the data of actions.
	ControlOnly bool
	// ReadOnly, if set, is why nothing is to be run.
	ReadOnly error
}

// Transaction rehearses a transaction, whose signatures are not looked at.
func Transaction(src *source.Source, trx *antelope.SignedTransaction, o Options) *Report {
	return rehearse(src, subject{trx: trx}, o)
}

// Proposal rehearses a proposal that is on the chain.
func Proposal(src *source.Source, p *proposals.Proposal, o Options) *Report {
	return rehearse(src, proposed(p), o)
}

// A subject is what is rehearsed.
type subject struct {
	trx      *antelope.SignedTransaction
	proposal *proposals.Proposal // nil unless trx is its transaction
	unsent   error               // set if trx is only to be read, since its contract did not run it
	// onlyProposed is set if the rehearsed transaction gives no approval towards it.
	onlyProposed bool
}

func proposed(p *proposals.Proposal) subject {
	return subject{trx: &antelope.SignedTransaction{Transaction: p.Transaction}, proposal: p}
}

// A stage is the chain as one subject finds it.
type stage struct {
	copy   *ledger.Copy
	noCopy error // why copy is nil
	world  analysis.World
	codec  *actiondata.Codec
	find   func(proposals.ID) (*proposals.Proposal, error)
	// partial is set if world may lack something that the subjects so far would do.
	partial bool
}

// A rehearsal builds one report.
type rehearsal struct {
	Options
	src      *source.Source
	dialect  antelope.Dialect
	upstream source.Upstream // may be nil
	report   *Report

	opened int // proposals and wrapped transactions
	room   int // bytes of decoded data that the report may still take
}

func rehearse(src *source.Source, sub subject, o Options) *Report {
	r := &rehearsal{
		Options: o, src: src, dialect: src.Rules().Dialect, room: limits.DecodedData,
		report: &Report{Later: []*Later{}, Risks: []Risk{}, Guesses: []string{}, Notes: []string{}},
	}
	s := stage{world: src.World(), codec: o.Codec, find: o.Fetch, noCopy: o.ReadOnly}
	if s.codec == nil {
		s.codec = actiondata.OfSource(src)
	}
	if s.find == nil {
		s.find = proposals.In(src)
	}
	if s.noCopy == nil {
		var whole *source.Copy
		if whole, s.noCopy = src.Copy(); s.noCopy == nil {
			defer whole.Close()
			s.copy, r.upstream = whole.Copy, whole.Upstream
			r.report.Notes = append(r.report.Notes, whole.Doubts...)
		}
	}
	r.report.Actions = r.play(s, sub, &r.report.Result)
	r.conclude(s)
	return r.report
}

// play fills in the result of a subject, and returns its actions.
func (r *rehearsal) play(s stage, sub subject, result *Result) []*Action {
	*result = newResult()
	t := r.try(s, sub)
	result.Ran, result.proposed = t.copy != nil, sub.onlyProposed
	result.judge(t)

	o := r.opener(s.find, result.Ran)
	if result.Ran {
		o.find = proposals.In(r.src.Beside(t.copy.View()))
	}
	result.leaveUnchecked(o.open(t.actions))
	result.written = writesEdit(r.dialect, r.Wrapper, t.actions)

	before := s.executing(sub, t.actions)
	var next stage
	if result.Ran {
		next = r.compare(before, t.copy, sub, result)
	} else {
		next = r.read(before, t.actions, sub, result)
	}
	next.codec, next.find = s.codec.Clone(), o.lookUp
	if !r.ControlOnly {
		r.decode(next.codec, t.actions)
		r.risks(s, sub, t)
	}
	r.passing(next.world, t.actions, result)
	r.leave(before, &next, result)
	r.prove(before, next, result)
	if r.meddles(t.actions) {
		r.asWritten(s, sub, result, t.actions, o.waiting)
	}
	r.follow(next, sub, o.waiting)
	return t.actions
}

// follow plays each transaction that a subject leaves waiting.
func (r *rehearsal) follow(s stage, from subject, all []waiting) {
	for _, w := range all {
		w.subject.onlyProposed = from.onlyProposed || w.subject.proposal != nil && w.carrier.Name == proposals.ProposeAction
		later := &Later{Proposal: w.carrier.Proposal}
		r.report.Later = append(r.report.Later, later)
		w.carrier.Later = r.play(s, w.subject, &later.Result)
	}
}

// note adds a note, once.
func (r *rehearsal) note(text string) {
	if !slices.Contains(r.report.Notes, text) {
		r.report.Notes = append(r.report.Notes, text)
	}
}

// guess adds a guess, once.
func (r *rehearsal) guess(text string) {
	if !slices.Contains(r.report.Guesses, text) {
		r.report.Guesses = append(r.report.Guesses, text)
	}
}

// conclude says what holds for the whole rehearsal.
func (r *rehearsal) conclude(s stage) {
	if r.upstream != nil {
		noted := func(guess string) bool { return slices.Contains(r.report.Notes, guess) }
		r.report.Guesses = append(r.report.Guesses, slices.DeleteFunc(r.upstream.Guesses(), noted)...)
	}
	if r.upstream != nil && !r.ControlOnly {
		r.recheck()
	}
	if block, at, ok := r.src.Taken(); ok {
		r.note(fmt.Sprintf("This is the chain as of the snapshot: block %d, at %s UTC.", block, antelope.NewTimePointSec(at)))
	}
	switch {
	case s.copy != nil:
		r.note("Signatures were waived, and whether the payer has the CPU and NET was not checked.")
	case errors.Is(s.noCopy, source.ErrAccountsOnly) && r.report.Ran:
		r.note("Signatures were waived. The source holds accounts only, so no system contract ran, and RAM was not counted.")
	}
	if s.codec.Assumed {
		r.note("The source has no ABIs, so data is read as the standard contracts would read it.")
	}
}
