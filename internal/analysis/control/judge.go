package control

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// judge decides a gate whose weights suffice, but whose members must be met in the
// same check as its keys or its code. That depends on the order and depth of a node's walk.
func (c *Closure) judge(at gate) {
	premises, met := c.guess(at)
	if !met {
		premises, met = c.search(at)
	}
	// What is doubted cannot be put to authz, so there the weights decide.
	if !met && (c.allowed&doubted == 0 || !c.onlyByDoubt(at)) {
		if len(c.refused) == 0 {
			c.refusedAt = c.clock
		}
		c.refused = append(c.refused, at)
		c.state[at] = state{sum: c.stateOf(at).sum}
		return
	}
	if c.judgement == nil {
		c.judgement = map[gate][]edge{}
	}
	c.judgement[at] = premises
	c.hold(at)
}

// guess asks authz about the keys by which the gate's inputs came to hold. They
// mostly do, and then a member that names thousands need not be searched.
func (c *Closure) guess(at gate) (premises []edge, met bool) {
	g, n := c.graph, &c.graph.nodes[at]
	premises = enough(slices.DeleteFunc(slices.Clone(n.in), func(e edge) bool { return !c.holds(e.other) }), n.need)
	var evidence authz.Evidence
	for queue, looks := slices.Clone(premises), 0; len(queue) > 0; queue, looks = queue[1:], looks+1 {
		t := c.trail(queue[0].other)
		if looks > limits.NearFactors || len(t.steps) > 0 || t.delaySec > 0 {
			return nil, false
		}
		if key := g.nodes[queue[0].other].key; !key.IsZero() {
			evidence.Keys = append(evidence.Keys, key)
		}
		queue = append(queue, t.premises[:min(len(t.premises), limits.NearFactors)]...)
	}
	return premises, g.world.Budget.Spend(readSteps*int64(len(evidence.Keys))) && g.world.Readable().CheckLevel(n.level, evidence) == nil
}

// search has package who look for evidence that authz accepts, once the signers have rewritten all that they can.
func (c *Closure) search(at gate) (premises []edge, met bool) {
	g, level, view := c.graph, c.graph.nodes[at].level, c.rewritten(at)
	w := g.world.Limit(limits.AuditWork)
	w.State = view
	way, met := who.Open(w, level).Directly(view.hasKey, view.hasCode)
	if !met && c.allowed&feared != 0 && len(g.pending.of) > 0 {
		view.executing = true
		clear(view.accounts)
		way, met = who.Open(w, level).Directly(view.hasKey, view.hasCode)
	}
	if !met {
		if w.Budget.Spent() && !g.blind() {
			g.gaps.Stopped = level.String() + " is too tangled to search in full"
		}
		return nil, false
	}
	premises = slices.Clone(view.executed)
	for layer := range analysis.Outwards([]antelope.Level{level}, w.Rules().AuthorityDepth, w.Delegates) {
		for _, member := range layer {
			if taking, taken := view.takenBy(member); taken {
				premises = append(premises, edge{other: taking})
			}
		}
	}
	for _, key := range way.Keys {
		if having, listed := g.keys[key]; listed {
			premises = append(premises, edge{other: having})
		}
	}
	for _, contract := range way.Contracts {
		premises = append(premises, edge{other: g.levels[g.codeLevel(contract)]})
	}
	if delay, listed := g.waits[way.DelaySec]; listed {
		premises = append(premises, edge{other: delay})
	}
	return premises, true
}

// onlyByDoubt reports whether one of a gate's inputs holds only because doubts are counted.
func (c *Closure) onlyByDoubt(at gate) bool {
	if c.sure == nil {
		c.sure = c.graph.close(c.allowed&^doubted, c.seeds)
	}
	return slices.ContainsFunc(c.graph.nodes[at].in, func(e edge) bool { return c.holds(e.other) && !c.sure.reaches(e.other) })
}

// A seizure is the chain once the signers of a closure have rewritten all that they can.
type seizure struct {
	*Closure
	// theirs is the authority that they write: any of their keys that the judged gate lists, or of their contracts that it could meet.
	theirs   antelope.Authority
	accounts authz.Accounts
	// executing first runs the pending edits that they can complete, which executed then lists.
	executing bool
	executed  []edge
}

func (c *Closure) rewritten(judging gate) *seizure {
	g := c.graph
	s := &seizure{Closure: c, theirs: antelope.Authority{Threshold: 1}, accounts: authz.Accounts{}}
	for _, e := range g.nodes[judging].in {
		if key := g.nodes[e.other].key; !key.IsZero() && c.holds(e.other) {
			s.theirs.Keys = append(s.theirs.Keys, antelope.KeyWeight{Key: key, Weight: 1})
		}
	}
	if len(s.theirs.Keys) == 0 {
		s.theirs.Keys = antelope.KeyAuthority(who.Stranger()).Keys
	}
	for layer := range analysis.Outwards([]antelope.Level{g.nodes[judging].level}, g.world.Rules().AuthorityDepth, g.world.Members) {
		for _, level := range layer {
			if level == g.codeLevel(level.Actor) && s.hasCode(level.Actor) {
				s.theirs.Accounts = append(s.theirs.Accounts, antelope.LevelWeight{Level: level, Weight: 1})
			}
		}
	}
	return s
}

func (s *seizure) hasKey(key antelope.PublicKey) bool {
	at, listed := s.graph.keys[key]
	return listed && s.holds(at) || key == who.Stranger()
}

func (s *seizure) hasCode(contract antelope.Name) bool {
	at, listed := s.graph.levels[s.graph.codeLevel(contract)]
	return listed && s.holds(at)
}

// Account implements [authz.State].
func (s *seizure) Account(name antelope.Name) (*authz.Account, error) {
	if a, ok := s.accounts[name]; ok {
		return a, nil
	}
	a, err := s.graph.world.Account(name)
	if err != nil {
		return nil, err
	}
	changed := &authz.Account{Name: name}
	if a != nil {
		changed.Permissions = slices.Clone(a.Permissions)
	}
	set := func(permission antelope.Name, to antelope.Authority) {
		if p := changed.Permission(permission); p != nil {
			p.Authority = to
		} else {
			changed.Permissions = append(changed.Permissions, authz.Permission{Name: permission, Authority: to})
		}
	}
	for _, edit := range s.graph.pending.of[name] {
		t := s.graph.transactions[edit.Pending]
		if update, ok := edit.data.(*antelope.UpdateAuth); ok && s.executing && t != nil && s.holds(t.ready) {
			set(update.Permission, update.Authority)
			s.executed = append(s.executed, s.graph.executes(edit.Pending))
		}
	}
	for _, signing := range s.graph.accounts[name].opened() {
		level := s.graph.nodes[signing].level
		if _, taken := s.takenBy(level); taken {
			set(level.Permission, s.theirs)
		}
	}
	s.accounts[name] = changed
	return changed, nil
}

// takenBy returns the gate by which the signers have a level to themselves: they can rewrite it, or its holder is among them.
func (s *seizure) takenBy(level antelope.Level) (taking gate, taken bool) {
	signing, read := s.graph.levels[level]
	if read && s.holds(signing+1) && s.graph.accountSets(level) {
		return signing + 1, true
	}
	return signing, read && s.isSeed(signing)
}
