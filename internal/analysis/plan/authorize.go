package plan

import (
	"iter"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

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

// declarable yields the permissions that a step may declare, the preferred
// first. Each must be there before the transaction and still be there after it.
// The first mostly does, so a deep tree is not climbed for every step.
func (p *planner) declarable(d *draft, s Step) (iter.Seq[antelope.Level], error) {
	actor := s.As.Actor
	minimum, err := d.before.Minimum(actor, s.Action)
	if err != nil {
		return nil, err
	}
	before, err := d.before.Account(actor)
	if err != nil || before == nil {
		return slices.Values([]antelope.Level{}), err
	}
	after, _ := d.after.Account(actor)
	active := antelope.Level{Actor: actor, Permission: antelope.Active}
	activeCovers := minimum.Level.Permission == 0 || d.belowActive(before)[minimum.Level.Permission]
	return func(yield func(antelope.Level) bool) {
		offer := func(l antelope.Level) bool {
			return after.Permission(l.Permission) == nil || !p.limit(s).Allows(l.Permission) || yield(l)
		}
		if activeCovers && !offer(active) {
			return
		}
		for level := range analysis.EachDeclarable(before, minimum.Level) {
			if level != active && !offer(level) {
				return
			}
		}
	}, nil
}

// belowActive returns the permissions that active covers, in an account as it is before the draft.
func (d *draft) belowActive(account *authz.Account) map[antelope.Name]bool {
	below := d.covered[account.Name]
	if below == nil {
		below = map[antelope.Name]bool{}
		for _, p := range account.TopDown() {
			below[p.Name] = p.Name == antelope.Active || below[p.Parent]
		}
		d.covered[account.Name] = below
	}
	return below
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
func (p *planner) choose(d *draft, s Step, levels iter.Seq[antelope.Level], wished []antelope.Level) (antelope.Level, bool) {
	bound := slices.ContainsFunc(wished, func(l antelope.Level) bool { return l.Actor == s.As.Actor })
	var choice antelope.Level
	var tried []antelope.Level
	best := never
	for level := range levels {
		if bound && !slices.Contains(wished, level) {
			continue
		}
		tried = append(tried, level)
		if r := p.rank(d, level); r < best {
			choice, best = level, r
		}
		if best == atHand {
			break
		}
	}
	switch {
	case bound && len(tried) == 0:
		p.problem(Unsignable, s.As.Actor, "cannot %s with the permissions given; it takes one of %s", s.Text, words.List(slices.Collect(levels)))
	case best == never:
		p.problem(Unsignable, s.As.Actor, "cannot %s: nobody can sign for %s as the chain stands", s.Text, words.List(tried))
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
	needed := map[antelope.Level]bool{}
	for i, s := range d.steps {
		if level, ok := p.declare(d, s); ok {
			d.steps[i].As, needed[level] = level, true
		}
	}
	if len(p.Problems) > 0 {
		return
	}

	t := &Transaction{Steps: d.steps, draft: d}
	p.Transactions = append(p.Transactions, t)
	// By the account that signs, and the one whose change limit governs.
	highest := map[[2]antelope.Name]map[antelope.Name]antelope.Name{}
	for i := range t.Steps {
		s := &t.Steps[i]
		limit, key := p.limit(*s), [2]antelope.Name{s.As.Actor, analysis.Edited(s.Arguments)}
		if highest[key] == nil {
			highest[key] = highestNeeded(p.now(s.As.Actor), needed, limit)
		}
		s.As.Permission = highest[key][s.As.Permission]
		s.Action.Authorization = []antelope.Level{s.As}
		if limit.Stamps() {
			s.Action, s.AuthorizedBy = limit.Stamp(s.Action), s.As.Permission
		}
	}
	p.sign(t, t.Steps...)
	maps.Copy(p.edited, d.edited)
}

// highestNeeded maps each permission to the highest one at or above it that must
// sign anyway, and so does the work of those below.
func highestNeeded(account *authz.Account, needed map[antelope.Level]bool, limit analysis.ChangeLimit) map[antelope.Name]antelope.Name {
	highest := map[antelope.Name]antelope.Name{}
	for _, p := range account.TopDown() {
		highest[p.Name] = highest[p.Parent]
		if highest[p.Name] == 0 && needed[antelope.Level{Actor: account.Name, Permission: p.Name}] && limit.Allows(p.Name) {
			highest[p.Name] = p.Name
		}
	}
	return highest
}

// sign has authz check what the steps declare, and adds that to the transaction's signers.
func (p *planner) sign(t *Transaction, steps ...Step) {
	d := t.draft
	check := func(steps ...Step) error {
		actions := Edits(&Transaction{Steps: steps})
		return d.before.Check(actions, authz.Evidence{Approved: authz.Levels(actions)})
	}
	if check(steps...) != nil {
		for _, s := range steps {
			if err := check(s); err != nil {
				p.failed(s, err)
			}
		}
	}
	for _, s := range steps {
		if d.signing[s.As] {
			continue
		}
		d.signing[s.As], t.Signers = true, append(t.Signers, p.signers(d, s.As))
		if d.ranks[s.As] == roundabout {
			d.roundabout = append(d.roundabout, s.As)
		}
	}
}

// noteRoundabout points out the permissions that an ordinary transaction cannot use.
func (p *planner) noteRoundabout() {
	for i, t := range p.Transactions {
		if levels := t.draft.roundabout; len(levels) > 0 {
			p.note("Keys alone cannot sign for %s in transaction %d: it takes a delay, a proposal or a contract's approval.", words.List(levels), i+1)
		}
	}
}
