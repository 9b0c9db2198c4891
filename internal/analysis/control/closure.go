package control

import (
	"container/heap"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/who"
)

// A Closure holds what some signers can come to control. It is worked out as far as it is asked.
type Closure struct {
	graph   *Graph
	allowed condition
	seeds   []gate
	base    *Closure // what needs none of the seeds, worked out in full; may be nil

	state  map[gate]state
	clock  int32
	seeded int32 // the clock once the seeds held
	queue  queue
	// refused holds the judged gates of the current component that authz has refused.
	refused   []gate
	refusedAt int32
	judgement map[gate][]edge // what each judged gate that holds rests on

	trails map[gate]*trail
	hope   func() *Closure // the same, with all that is doubted
	sure   *Closure        // of a hope, the same without; nil until it is needed
}

type state struct {
	sum    uint64
	since  int32 // the clock when it came to hold, or 0
	queued bool
}

// The conditions under which the signers of a closure act.
const (
	asThingsAre = governing
	surely      = governing | moving
	hostile     = moving | feared
)

// A Signer is a key, a contract's code (as its level), or whoever holds a permission. Exactly one field is set.
type Signer struct {
	Key   antelope.PublicKey
	Level antelope.Level
}

func (g *Graph) gateOf(s Signer) (at gate, ok bool) {
	if s.Key.IsZero() {
		at, ok = g.levels[s.Level]
		return at, ok
	}
	at, ok = g.keys[s.Key]
	return at, ok && g.nodes[at].kind == party
}

func (g *Graph) signerOf(at gate) Signer { return Signer{g.nodes[at].key, g.nodes[at].level} }

// KeySigners returns a signer for each key.
func KeySigners(keys ...antelope.PublicKey) []Signer {
	signers := make([]Signer, len(keys))
	for i, key := range keys {
		signers[i].Key = key
	}
	return signers
}

// Attack returns what signers could come to control by any move that may work,
// without the governors. With no signers, that is what anyone could.
func (g *Graph) Attack(signers ...Signer) *Closure { return g.closureOf(hostile, signers) }

// AttackByAll is [Graph.Attack] for all keys together.
func (g *Graph) AttackByAll() *Closure {
	if g.attackByAll == nil {
		g.attackByAll = g.close(hostile, g.parties)
	}
	return g.attackByAll
}

// Recovery returns what signers can come to control by moves that are sure to work.
func (g *Graph) Recovery(signers ...Signer) *Closure { return g.closureOf(surely, signers) }

// Now returns what signers can sign for with nothing changed.
func (g *Graph) Now(signers ...Signer) *Closure { return g.closureOf(asThingsAre, signers) }

// Everyone is the [Graph.Recovery] of all keys, and then what deployed contracts can
// sign for. Those repair nothing, since their code may have no way to. What it lacks is lost for good.
func (g *Graph) Everyone() *Closure {
	with := func(doubts condition) *Closure {
		return g.start(asThingsAre|doubts, g.close(surely|doubts, g.parties).complete(), []gate{deployed})
	}
	if g.everyone == nil {
		g.everyone = with(0)
		g.everyone.hope = sync.OnceValue(func() *Closure { return with(doubted) })
	}
	return g.everyone
}

// EveryoneNow is [Graph.Now] for all keys, and all contracts that are deployed or still can be.
func (g *Graph) EveryoneNow() *Closure {
	with := func(everyone *Closure) *Closure {
		seeds := slices.Clone(g.parties)
		for at := range g.nodes {
			if g.nodes[at].kind == runs && everyone.reaches(gate(at)) {
				seeds = append(seeds, gate(at))
			}
		}
		return g.close(asThingsAre|everyone.allowed&doubted, seeds)
	}
	if g.everyoneNow == nil {
		g.everyoneNow = with(g.Everyone())
		g.everyoneNow.hope = sync.OnceValue(func() *Closure { return with(g.Everyone().hope()) })
	}
	return g.everyoneNow
}

type closureKey struct {
	allowed condition
	seed    gate
}

// closureOf keeps the closure of each single signer, since many permissions may ask about the same one.
func (g *Graph) closureOf(allowed condition, signers []Signer) *Closure {
	var seeds []gate
	for _, s := range signers {
		if at, ok := g.gateOf(s); ok {
			seeds = append(seeds, at)
		}
	}
	switch len(seeds) {
	case 0:
		return g.baseOf(allowed)
	case 1:
		key := closureKey{allowed, seeds[0]}
		if g.closures[key] == nil {
			g.closures[key] = g.close(allowed, seeds)
		}
		return g.closures[key]
	}
	return g.close(allowed, seeds)
}

// baseOf returns the closure of no signers, worked out in full.
func (g *Graph) baseOf(allowed condition) *Closure {
	if g.bases[allowed] == nil {
		c := g.start(allowed, nil, []gate{anyone})
		c.hope = func() *Closure { return g.baseOf(allowed | doubted) }
		g.bases[allowed] = c.complete()
	}
	return g.bases[allowed]
}

func (g *Graph) close(allowed condition, seeds []gate) *Closure {
	c := g.start(allowed, g.baseOf(allowed), seeds)
	c.hope = sync.OnceValue(func() *Closure { return g.close(allowed|doubted, seeds) })
	return c
}

func (g *Graph) start(allowed condition, base *Closure, seeds []gate) *Closure {
	c := &Closure{graph: g, allowed: allowed, seeds: seeds, base: base, state: make(map[gate]state, len(seeds))}
	if base != nil {
		c.clock = base.clock
	}
	for _, seed := range seeds {
		if !c.holds(seed) {
			c.hold(seed)
		}
	}
	c.seeded = c.clock
	return c
}

func (c *Closure) stateOf(at gate) state {
	s, ok := c.state[at]
	if !ok && c.base != nil {
		return c.base.stateOf(at)
	}
	return s
}

// holds reports whether a gate is known to hold so far.
func (c *Closure) holds(at gate) bool { return c.stateOf(at).since > 0 }

func (c *Closure) isSeed(at gate) bool {
	since := c.state[at].since
	return since > 0 && since <= c.seeded
}

// hold records that a gate holds, and queues those that it completes.
func (c *Closure) hold(at gate) {
	c.clock++
	c.state[at] = state{since: c.clock}
	out := c.graph.nodes[at].out
	c.graph.world.Budget.Spend(lookSteps * int64(2+len(out)))
	for _, e := range out {
		s := c.stateOf(e.other)
		if s.since > 0 || !e.counts(c.allowed) {
			continue
		}
		s.sum += uint64(e.weight)
		c.state[e.other] = s
		if s.sum >= c.graph.nodes[e.other].need {
			c.enqueue(e.other)
		}
	}
}

func (c *Closure) enqueue(at gate) {
	if s := c.stateOf(at); !s.queued && s.since == 0 {
		s.queued = true
		c.state[at] = s
		heap.Push(&c.queue, newTurn(at, &c.graph.nodes[at]))
	}
}

// workUpTo decides every gate of that rank or less.
func (c *Closure) workUpTo(rank int32) {
	for !c.graph.world.Budget.Spent() {
		if len(c.refused) > 0 && (len(c.queue) == 0 || c.queue[0].rank() > c.graph.nodes[c.refused[0]].rank) {
			c.retry()
		}
		if len(c.queue) == 0 || c.queue[0].rank() > rank {
			return
		}
		at := c.queue.take().gate()
		switch n := &c.graph.nodes[at]; {
		case c.holds(at): // a seed that another seed had queued
		case n.kind != judged:
			c.hold(at)
		case !c.holds(n.out[0].other):
			c.judge(at)
		}
	}
}

// retry queues the refused gates again if anything has come to hold since the first was judged.
func (c *Closure) retry() {
	if c.clock > c.refusedAt {
		for _, at := range c.refused {
			c.enqueue(at)
		}
	}
	c.refused = nil
}

func (c *Closure) complete() *Closure {
	c.workUpTo(int32(len(c.graph.components)))
	return c
}

func (c *Closure) reaches(at gate) bool {
	c.workUpTo(c.graph.nodes[at].rank)
	return c.holds(at)
}

func (c *Closure) verdict(at gate) who.Verdict {
	switch {
	case c.reaches(at):
		return who.Yes
	case c.graph.hasDoubts && c.hope().reaches(at), c.graph.blind():
		return who.Unknown
	}
	return who.No
}

// Signs says whether the signers can come to sign for a level of the graph.
func (c *Closure) Signs(level antelope.Level) who.Verdict { return c.ask(level, 0) }

// Rewrites says whether they can come to give it any authority.
func (c *Closure) Rewrites(level antelope.Level) who.Verdict { return c.ask(level, 1) }

func (c *Closure) ask(level antelope.Level, offset gate) who.Verdict {
	if at, ok := c.graph.levels[level]; ok {
		return c.verdict(at + offset)
	}
	if a := c.graph.accounts[level.Actor]; a != nil && !a.unknown && a.Permission(level.Permission) == nil {
		return who.No
	}
	return who.Unknown
}

// Privilege says whether they can come to act as every account through this one.
func (c *Closure) Privilege(account antelope.Name) who.Verdict {
	if a := c.graph.accounts[account]; a != nil && a.privilege != 0 {
		return c.verdict(a.privilege)
	}
	return who.No
}

// A turn is a gate's place in a queue: by rank, with a judged gate after the others.
type turn uint64

func newTurn(at gate, n *node) turn {
	t := turn(n.rank)<<33 | turn(at)
	if n.kind == judged {
		t |= 1 << 32
	}
	return t
}

func (t turn) rank() int32 { return int32(t >> 33) }
func (t turn) gate() gate  { return gate(uint32(t)) }

type queue []turn

func (q *queue) Len() int           { return len(*q) }
func (q *queue) Less(i, j int) bool { return (*q)[i] < (*q)[j] }
func (q *queue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue) Push(t any)         { *q = append(*q, t.(turn)) }

func (q *queue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}

func (q *queue) take() turn {
	first := (*q)[0]
	heap.Pop(q)
	return first
}
