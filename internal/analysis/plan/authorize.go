package plan

import (
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// A rank says how readily a permission can be signed for. Lower is better.
type rank int

const (
	atHand     rank = iota // by the keys to sign with or, if none were given, by some keys at once
	byOthers               // by other keys at once
	roundabout             // with a delay, a proposal or a contract
	unsure
	never
)

func (p *planner) rank(d *draft, level antelope.Level) rank {
	r, ok := d.ranks[level]
	if ok {
		return r
	}
	direct := func(a who.Answer) bool {
		return a.Verdict == who.Yes && a.Way.DelaySec <= p.options.DelaySec && len(a.Way.Approvals)+len(a.Way.Contracts) == 0
	}
	subject := who.Open(d.before.Limit(limits.WhoWork), level)
	switch anyone := subject.Can(who.Holder{Everyone: true}); {
	case anyone.Verdict == who.No:
		r = never
	case p.options.SignWith == nil && direct(anyone), direct(subject.Can(who.Holder{Keys: p.options.SignWith})):
		r = atHand
	case direct(anyone):
		r = byOthers
	case anyone.Verdict == who.Yes:
		r = roundabout
	default:
		r = unsure
	}
	d.ranks[level] = r
	return r
}

// readLimits reads the change limits of the accounts to edit, and says what they mean for the plan.
func (p *planner) readLimits() {
	var names []antelope.Name
	for _, a := range p.wanted {
		if p.now(a.Name) != nil {
			names = append(names, a.Name)
		}
	}
	p.world.PrefetchChangeLimits(names...)
	p.limits = map[antelope.Name]analysis.ChangeLimit{}
	for _, name := range names {
		switch limit, err := p.world.ChangeLimit(name); {
		case err != nil:
			p.limits[name] = analysis.ChangeLimit{Unread: true}
			p.noteOnce("Whether a change limit would refuse these edits is unknown: %s", words.Sentence(err.Error()))
		case limit.InForce():
			p.limits[name] = limit
			p.note("%s has a change limit that %s, so each of its edits names the declared permission in authorized_by.", name, limit)
		}
	}
}

// limit returns the change limit that governs a step.
func (p *planner) limit(s Step) analysis.ChangeLimit { return p.limits[analysis.Edited(s.Arguments)] }

// declarable returns the permissions that a step may declare, the preferred
// first. Each must be there before the transaction and still be there after it.
func (p *planner) declarable(d *draft, s Step) ([]antelope.Level, error) {
	actor := s.As.Actor
	minimum, err := d.before.Minimum(actor, s.Action)
	if err != nil {
		return nil, err
	}
	before, err := d.before.Account(actor)
	if err != nil || before == nil {
		return nil, err
	}
	after, _ := d.after.Account(actor)
	levels := slices.DeleteFunc(analysis.Declarable(before, minimum.Level), func(l antelope.Level) bool { return after.Keeps(l) != nil })
	levels = p.limit(s).Allowed(levels)
	if i := slices.Index(levels, antelope.Level{Actor: actor, Permission: antelope.Active}); i > 0 {
		levels = slices.Concat(levels[i:i+1], levels[:i], levels[i+1:])
	}
	return levels, nil
}

// declare chooses the permission for one step, or notes a problem.
func (p *planner) declare(d *draft, s Step) (antelope.Level, bool) {
	levels, err := p.declarable(d, s)
	if err != nil {
		p.failed(s, err)
		return antelope.Level{}, false
	}
	return p.choose(d, s, levels, p.options.Declare)
}

// choose takes the readiest of the levels. If any are wished for the step's account, it must be one of those.
func (p *planner) choose(d *draft, s Step, levels, wished []antelope.Level) (antelope.Level, bool) {
	if slices.ContainsFunc(wished, func(l antelope.Level) bool { return l.Actor == s.As.Actor }) {
		given := slices.DeleteFunc(slices.Clone(levels), func(l antelope.Level) bool { return !slices.Contains(wished, l) })
		if len(given) == 0 {
			p.problem(Unsignable, s.As.Actor, "cannot %s with the permissions given; it takes one of %s", s.Text, words.List(levels))
			return antelope.Level{}, false
		}
		levels = given
	}
	var choice antelope.Level
	best := never
	for _, level := range levels {
		if r := p.rank(d, level); r < best {
			choice, best = level, r
		}
		if best == atHand {
			break
		}
	}
	if best == never {
		p.problem(Unsignable, s.As.Actor, "cannot %s: nobody can sign for %s as the chain stands", s.Text, words.List(levels))
	}
	return choice, best != never
}

// commit settles who authorizes each step, and adds the draft to the plan.
func (p *planner) commit(d *draft) {
	if d.full() {
		// Any other problem may come only from the steps that were left out.
		p.Problems = p.Problems[:0]
		p.problem(TooLarge, 0, "the change is larger than the %d KiB that one transaction holds; make it for some of the accounts at a time", limits.PlanBytes>>10)
	}
	if len(p.Problems) > 0 || len(d.steps) == 0 {
		return
	}
	needed := map[antelope.Name][]antelope.Level{}
	for i, s := range d.steps {
		if level, ok := p.declare(d, s); ok {
			d.steps[i].As = level
			if !slices.Contains(needed[level.Actor], level) {
				needed[level.Actor] = append(needed[level.Actor], level)
			}
		}
	}
	if len(p.Problems) > 0 {
		return
	}

	t := &Transaction{Steps: d.steps, draft: d}
	p.Transactions = append(p.Transactions, t)
	for i := range t.Steps {
		s := &t.Steps[i]
		// A permission that must sign anyway does the work of those below it.
		account := p.now(s.As.Actor)
		for _, other := range needed[s.As.Actor] {
			if account.Covers(other.Permission, s.As.Permission) && p.limit(*s).Allows(other.Permission) {
				s.As = other
			}
		}
		s.Action.Authorization = []antelope.Level{s.As}
		if limit := p.limit(*s); limit.Stamps() {
			s.Action, s.AuthorizedBy = limit.Stamp(s.Action), s.As.Permission
		}
		p.sign(t, *s)
	}
	maps.Copy(p.edited, d.edited)
}

// sign has authz check what a step declares, and adds that to the transaction's signers.
func (p *planner) sign(t *Transaction, s Step) {
	d := t.draft
	if err := d.before.Check([]antelope.Action{s.Action}, authz.Evidence{Approved: s.Action.Authorization}); err != nil {
		p.failed(s, err)
	}
	if slices.ContainsFunc(t.Signers, func(x Signers) bool { return x.Level == s.As }) {
		return
	}
	t.Signers = append(t.Signers, signers(d.before, s.As))
	if d.ranks[s.As] == roundabout {
		p.note("Keys alone cannot sign for %s in transaction %d: it takes a delay, a proposal or a contract's approval.", s.As, slices.Index(p.Transactions, t)+1)
	}
}

func signers(w analysis.World, level antelope.Level) Signers {
	r := who.Open(w.Limit(limits.WhoWork), level).Ways(nil, limits.PlanWays)
	ways := r.Sets
	if !r.Complete && len(r.Fewest) > 0 {
		ways = r.Fewest
	}
	if len(ways) == 0 {
		ways = r.Msig
	}
	return Signers{Level: level, Verdict: r.Verdict, Ways: append([]who.Way{}, ways...), More: !r.Complete}
}
