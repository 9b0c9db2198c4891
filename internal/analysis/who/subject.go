package who

import (
	"errors"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// A Subject is a permission or a transaction whose authorities have been read,
// ready for several questions. It is not safe for concurrent use.
type Subject struct {
	world  analysis.World
	levels []antelope.Level
	trx    *antelope.Transaction // nil for a permission

	graph   *graph // as deep as a node looks
	whole   *graph // to any depth; see wide
	members map[antelope.Level]*Subject
}

// Open reads what a permission depends on. Its questions draw on the world's budget.
func Open(w analysis.World, level antelope.Level) *Subject {
	return newSubject(w, []antelope.Level{level}, nil)
}

func newSubject(w analysis.World, levels []antelope.Level, trx *antelope.Transaction) *Subject {
	hops := w.Rules().AuthorityDepth
	var self antelope.Level
	if w.ParentsSatisfy {
		hops++ // a level too deep to open still counts if its parent was met nearer by
	} else if len(levels) == 1 {
		self = levels[0]
	}
	s := &Subject{world: w, levels: levels, trx: trx, graph: newGraph(w, levels, self, hops)}
	s.noteParameters()
	return s
}

// accepts asks authz, which alone decides. An account that cannot be read
// contributes nothing.
func (s *Subject) accepts(keys []antelope.PublicKey, approved []antelope.Level, delay uint32) bool {
	if !s.world.Budget.Spend(analysis.CheckSteps * (readSteps + s.graph.size + int64(len(keys)+len(approved)))) {
		return false
	}
	c, e := s.world.Readable(), authz.Evidence{Keys: keys, Approved: approved, Delay: time.Duration(delay) * time.Second}
	var err error
	if s.trx != nil {
		err = c.Check(s.trx.Actions, e)
	} else {
		err = c.CheckLevel(s.levels[0], e)
	}
	if _, refused := errors.AsType[*authz.Refusal](err); err != nil && !refused {
		s.world.Budget.Exhaust() // the check itself gave up, which is no verdict
	}
	return err == nil
}

// delays returns the delays worth trying, ascending. A transaction states its own.
func (s *Subject) delays(g *graph) []uint32 {
	if s.trx != nil {
		return []uint32{s.trx.DelaySec}
	}
	return g.delays
}

// directDelays returns the delays up to limit that a transaction can have.
func (s *Subject) directDelays(limit uint32) []uint32 {
	rules := s.world.Rules()
	delays := s.delaysUpTo(s.graph, limit)
	return delays[:sort.Search(len(delays), func(i int) bool { return rules.CheckDelay(time.Duration(delays[i])*time.Second) != nil })]
}

func (s *Subject) delaysUpTo(g *graph, limit uint32) []uint32 {
	delays := s.delays(g)
	return delays[:sort.Search(len(delays), func(i int) bool { return delays[i] > limit })]
}

// A proof is evidence that authz has accepted.
type proof struct {
	atoms []int
	delay uint32
}

// direct finds some of set that one check accepts, at the shortest delay up to
// limit: keys, or else one contract's code, which never comes with keys.
func (s *Subject) direct(set []int, limit uint32) (proof, bool) {
	g := s.graph
	if !g.couldSuffice(set, limit, s.world.Budget) {
		return proof{}, false
	}
	keys := slices.DeleteFunc(slices.Clone(set), func(a int) bool { return isContract(g.atoms[a].signer) })
	for _, delay := range s.directDelays(limit) {
		if used, ok := s.byKeys(keys, delay); ok {
			return proof{used, delay}, true
		}
		for _, a := range set {
			if s.byContract(a, delay) {
				return proof{[]int{a}, delay}, true
			}
		}
	}
	return proof{}, false
}

// signs is the [test] for ways that need no proposal.
func (s *Subject) signs(set []int, limit uint32) bool {
	_, ok := s.direct(set, limit)
	return ok
}

func (s *Subject) byKeys(set []int, delay uint32) (used []int, ok bool) {
	g := s.graph
	g.search(g.marked(set, open), delay, s.world.Budget, func(subset []int) outcome {
		keys := make([]antelope.PublicKey, len(subset))
		for i, a := range subset {
			keys[i] = g.atoms[a].key
		}
		if !s.accepts(keys, nil, delay) {
			return extend
		}
		used, ok = slices.Clone(subset), true
		return halt
	})
	return used, ok
}

// byContract reports whether the atom is a contract that may send the subject
// as an inline action. A transaction is signed, not sent inline.
func (s *Subject) byContract(a int, delay uint32) bool {
	contract := s.graph.atoms[a].contract
	return contract != 0 && s.trx == nil && s.graph.couldSuffice([]int{a}, delay, s.world.Budget) &&
		s.accepts(nil, []antelope.Level{{Actor: contract, Permission: s.world.Dialect.Code()}}, delay)
}

// A Holder is someone who has these keys and controls these contracts' code.
// The zero Holder is anyone at all.
type Holder struct {
	Keys      []antelope.PublicKey
	Contracts []antelope.Name
	Everyone  bool // all keys and all contracts, acting together
}

func (h Holder) holds() func(signer) bool {
	if h.Everyone {
		return isAny
	}
	held := make(map[signer]bool, len(h.Keys)+len(h.Contracts))
	for _, k := range h.Keys {
		held[signer{key: k}] = true
	}
	for _, c := range h.Contracts {
		held[signer{contract: c}] = true
	}
	return func(s signer) bool { return held[s] }
}

// An Answer says whether a holder can sign.
type Answer struct {
	Verdict Verdict
	Way     Way             // a minimal one, if the verdict is Yes
	Unknown []antelope.Name // the accounts that could not be read, if it is Unknown
}

// Can reports whether the holder can satisfy the subject, with any delay,
// directly or through proposals.
func (s *Subject) Can(h Holder) Answer { return s.can(h.holds(), math.MaxUint32) }

// Directly returns a way in which one check, with no proposal, accepts some of these keys or one of these contracts.
func (s *Subject) Directly(hasKey func(antelope.PublicKey) bool, hasCode func(antelope.Name) bool) (Way, bool) {
	held := s.graph.where(func(a signer) bool { return isKey(a) && hasKey(a.key) || isContract(a) && hasCode(a.contract) })
	p, ok := s.direct(held, math.MaxUint32)
	return s.graph.way(p, nil), ok
}

// Allows reports whether the signers of a way, which may be of another
// subject, can satisfy this one with no longer a delay.
func (s *Subject) Allows(w Way) Answer {
	return s.can(Holder{Keys: slices.Concat(w.Keys, w.Have), Contracts: w.Contracts}.holds(), w.DelaySec)
}

func (s *Subject) can(held func(signer) bool, limit uint32) Answer {
	if p, ok := s.direct(s.graph.where(held), limit); ok {
		// Should the budget end here, the way in hand is still a true one.
		if smaller, ok := s.direct(shrink(p.atoms, nil, p.delay, s.signs), p.delay); ok {
			p = smaller
		}
		return Answer{Verdict: Yes, Way: s.graph.way(p, nil)}
	}
	g := s.wide()
	set := g.where(held)
	if s.mayNeedProposal() && g.couldSuffice(set, limit, s.world.Budget) {
		for _, delay := range s.delaysUpTo(g, limit) {
			if !s.proposes(set, delay) {
				continue
			}
			if w, ok := s.proposal(shrink(set, nil, delay, s.proposes), nil, delay); ok {
				return Answer{Verdict: Yes, Way: w}
			}
		}
	}
	return s.noWay(set, limit)
}

// noWay is the answer when the search found nothing among the wide graph's set.
func (s *Subject) noWay(set []int, limit uint32) Answer {
	g := s.wide()
	hope := tally{marks: g.marked(set, open), least: open, delay: limit, hopeful: true}
	if len(g.unknown) > 0 && hope.run(g, make([]bool, len(g.nodes)), s.world.Budget) || s.world.Budget.Spent() {
		return Answer{Verdict: Unknown, Unknown: g.unknown}
	}
	return Answer{Verdict: No}
}

// Keys returns every key that the subject depends on, nearest first.
func (s *Subject) Keys() []antelope.PublicKey { return s.signers(isKey).Keys }

// Contracts returns every contract whose code the subject depends on, nearest first.
func (s *Subject) Contracts() []antelope.Name { return s.signers(isContract).Contracts }

func (s *Subject) signers(keep func(signer) bool) Way {
	g := s.wide()
	return g.way(proof{atoms: g.where(keep)}, nil)
}

// RepeatedKeys returns the keys that the subject reaches by more than one route.
func (s *Subject) RepeatedKeys() []antelope.PublicKey {
	g := s.wide()
	var keys []antelope.PublicKey
	for a, n := range g.routes() {
		if n > 1 && isKey(g.atoms[a].signer) {
			keys = append(keys, g.atoms[a].key)
		}
	}
	return keys
}

// Levels returns the subject's levels and all that they depend on, nearest first.
func (s *Subject) Levels() []antelope.Level {
	var levels []antelope.Level
	for _, n := range s.wide().nodes[top+1:] {
		levels = append(levels, n.level)
	}
	return levels
}

// Spent reports whether the subject's budget has run out.
func (s *Subject) Spent() bool { return s.world.Budget.Spent() }

// Unknown returns the accounts that the subject depends on and that could not be read.
func (s *Subject) Unknown() []antelope.Name { return s.wide().unknown }
