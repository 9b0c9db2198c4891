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
// same check as its keys or its code. That depends on the order and depth of a
// node's walk, so package who searches for evidence that authz accepts.
func (c *Closure) judge(at gate) {
	g := c.graph
	view := c.rewritten(at)
	w := g.world.Limit(limits.AuditWork)
	w.State = view
	way, ok := who.Open(w, g.nodes[at].level).Directly(view.hasKey, view.hasCode)
	if !ok && c.allowed&feared != 0 && len(g.pending.of) > 0 {
		view.executing = true
		clear(view.accounts)
		way, ok = who.Open(w, g.nodes[at].level).Directly(view.hasKey, view.hasCode)
	}
	if !ok && w.Budget.Spent() && !g.blind() {
		g.gaps.Stopped = g.nodes[at].level.String() + " is too tangled to search in full"
	}
	// What is doubted cannot be put to authz, so there the weights decide.
	if !ok && (c.allowed&doubted == 0 || !c.onlyByDoubt(at)) {
		if len(c.refused) == 0 {
			c.refusedAt = c.clock
		}
		c.refused = append(c.refused, at)
		c.state[at] = state{sum: c.stateOf(at).sum}
		return
	}
	premises := slices.Clone(view.executed)
	for layer := range analysis.Outwards([]antelope.Level{g.nodes[at].level}, w.Rules().AuthorityDepth, w.Delegates) {
		for _, level := range layer {
			if taking, taken := view.takenBy(level); taken {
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
	if c.judgement == nil {
		c.judgement = map[gate][]edge{}
	}
	c.judgement[at] = premises
	c.hold(at)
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
		if update, ok := edit.data.(*antelope.UpdateAuth); ok && s.executing && edit.ready != 0 && s.holds(edit.ready) {
			set(update.Permission, update.Authority)
			s.executed = append(s.executed, s.graph.executes(edit.transaction))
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
