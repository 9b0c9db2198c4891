package who

import (
	"cmp"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// A graph holds the permissions that a question can reach. It never decides
// anything: adding up its weights tells the search which evidence cannot
// suffice, and authz judges the rest.
type graph struct {
	nodes   []node // nodes[top] asks for all the levels of the question
	atoms   []atom
	atomAt  map[signer]int
	order   []int    // members before the permissions that name them, cycles apart
	delays  []uint32 // 0 and every wait, ascending
	unknown []antelope.Name
	size    int64 // steps in one pass over the graph

	cyclic      bool // some permission other than the one asked about depends on itself
	namesItself bool // there is a selfFactor
	shared      bool // some permission is named twice
	deep        bool // some permission was left unopened
}

const top = 0

type node struct {
	level     antelope.Level
	status    Status
	hops      int
	threshold uint64
	factors   []factor // heaviest first
}

type factorKind uint8

const (
	waitFactor factorKind = iota
	atomFactor
	nodeFactor
	// selfFactor names the level asked about, which cannot help to satisfy itself.
	selfFactor
)

type factor struct {
	kind   factorKind
	parent bool // the permission's parent, on a chain where parents satisfy
	weight uint64
	index  int // into atoms or nodes
	wait   uint32
	delay  uint32 // the shortest that meets the wait
}

// A signer is a key or, if contract is set, a contract's code.
type signer struct {
	key      antelope.PublicKey
	contract antelope.Name
}

// An atom is a signer as the graph knows it.
type atom struct {
	signer
	listedBy antelope.Level // the nearest permission that lists it
}

// newGraph reads the permissions under levels, breadth first, and leaves
// unopened those that are hops or more away. Factors that name self, if it is
// set, count nothing.
func newGraph(w analysis.World, levels []antelope.Level, self antelope.Level, hops int) *graph {
	b := w.Budget
	r := reader{graph: &graph{atomAt: map[signer]int{}, delays: []uint32{0}}, checker: w.Checker, nodeAt: map[antelope.Level]int{}}
	r.nodes = []node{{status: Present, threshold: uint64(len(levels))}}
	for _, l := range levels {
		f := r.member(l, 1, 0, &r.layer)
		r.nodes[top].factors = append(r.nodes[top].factors, f)
	}
	r.self = self
	opened := 0
	for hop := 0; hop < hops && len(r.layer) > 0; hop++ {
		for i := 0; i < len(r.layer); i++ {
			n := r.layer[i]
			if r.nodes[n].status != TooDeep {
				continue
			}
			opened++
			if opened > limits.WhoPermissions {
				b.Exhaust()
			}
			if !b.Spend(readSteps * int64(1+len(r.nodes[n].factors))) {
				break
			}
			r.open(n, hop)
			b.Spend(readSteps * int64(len(r.nodes[n].factors)))
		}
		r.layer, r.next = r.next, nil
	}
	r.finish()
	return r.graph
}

// readSteps is what reading a permission or a factor costs, in the budget's steps.
const readSteps = 30

type reader struct {
	*graph
	checker     authz.Checker
	nodeAt      map[antelope.Level]int
	self        antelope.Level
	layer, next []int
}

func (r *reader) open(n, hop int) {
	level := r.nodes[n].level
	account, err := r.checker.State.Account(level.Actor)
	if err != nil {
		r.nodes[n].status = Unreadable
		r.unknown = append(r.unknown, level.Actor)
		return
	}
	p := account.Permission(level.Permission)
	if p == nil {
		r.nodes[n].status = Missing
		return
	}
	a := p.Authority
	factors := make([]factor, 0, len(a.Waits)+len(a.Keys)+len(a.Accounts))
	for _, w := range a.Waits {
		delay := min(w.Seconds, uint32(r.checker.Rules().LongestDelay/time.Second))
		factors = append(factors, factor{kind: waitFactor, weight: uint64(w.Weight), wait: w.Seconds, delay: delay})
		r.delays = append(r.delays, delay)
	}
	for _, k := range a.Keys {
		factors = append(factors, r.atom(signer{key: k.Key}, uint64(k.Weight), level))
	}
	for _, m := range a.Accounts {
		if m.Level.Permission == r.checker.Dialect.Code() {
			factors = append(factors, r.atom(signer{contract: m.Level.Actor}, uint64(m.Weight), level))
		} else {
			factors = append(factors, r.member(m.Level, uint64(m.Weight), hop+1, &r.next))
		}
	}
	slices.SortStableFunc(factors, func(a, b factor) int { return cmp.Compare(b.weight, a.weight) })
	if r.checker.ParentsSatisfy && p.Parent != 0 {
		f := r.member(antelope.Level{Actor: level.Actor, Permission: p.Parent}, uint64(a.Threshold), hop, &r.layer)
		f.parent = true
		factors = append(factors, f)
	}
	r.nodes[n] = node{level: level, status: Present, hops: hop, threshold: uint64(a.Threshold), factors: factors}
}

func (r *reader) atom(s signer, weight uint64, listedBy antelope.Level) factor {
	i, ok := r.atomAt[s]
	if !ok {
		i = len(r.atoms)
		r.atomAt[s] = i
		r.atoms = append(r.atoms, atom{s, listedBy})
	}
	return factor{kind: atomFactor, weight: weight, index: i}
}

func (r *reader) member(level antelope.Level, weight uint64, hop int, queue *[]int) factor {
	i, ok := r.nodeAt[level]
	switch {
	case ok && r.self != (antelope.Level{}) && level == r.self:
		r.namesItself = true
		return factor{kind: selfFactor, weight: weight, index: i}
	case ok:
		r.shared = true
		r.nodes[i].hops = min(r.nodes[i].hops, hop)
	default:
		i = len(r.nodes)
		r.nodeAt[level] = i
		r.nodes = append(r.nodes, node{level: level, status: TooDeep, hops: hop})
	}
	*queue = append(*queue, i)
	return factor{kind: nodeFactor, weight: weight, index: i}
}

func (g *graph) finish() {
	slices.Sort(g.delays)
	g.delays = slices.Compact(g.delays)
	g.unknown = analysis.Distinct(g.unknown)
	g.size = int64(len(g.atoms))
	entered, left := make([]bool, len(g.nodes)), make([]bool, len(g.nodes))
	var visit func(n int)
	visit = func(n int) {
		entered[n] = true
		g.size += int64(1 + len(g.nodes[n].factors))
		g.deep = g.deep || g.nodes[n].status == TooDeep
		for _, f := range g.nodes[n].factors {
			switch {
			case f.kind != nodeFactor:
			case !entered[f.index]:
				visit(f.index)
			case !left[f.index]:
				g.cyclic = true
			}
		}
		left[n] = true
		g.order = append(g.order, n)
	}
	visit(top)
}

// elapsed reports whether a delay is long enough for a wait factor.
func (f factor) elapsed(delay uint32) bool { return delay >= f.delay }

// A tally adds up weights as if order, depth and surplus keys did not matter.
// Whatever the node accepts also passes a tally; the converse is false.
type tally struct {
	marks   []mark
	least   mark // atoms marked this or higher count
	delay   uint32
	hopeful bool // permissions that could not be read count too
}

// run notes in met which permissions reach their thresholds and reports
// whether the question does.
func (t tally) run(g *graph, met []bool, b *analysis.Budget) bool {
	clear(met)
	for again := true; again; {
		if !b.Spend(g.size) {
			return false
		}
		again = false
		for _, n := range g.order {
			if !met[n] && t.meets(&g.nodes[n], met) {
				met[n], again = true, g.cyclic
			}
		}
	}
	return met[top]
}

func (t tally) meets(n *node, met []bool) bool {
	if n.status != Present {
		return t.hopeful && n.status == Unreadable
	}
	var sum uint64
	for _, f := range n.factors {
		if f.kind == atomFactor && t.marks[f.index] >= t.least ||
			f.kind == nodeFactor && met[f.index] ||
			f.kind == waitFactor && f.elapsed(t.delay) {
			sum += f.weight
			if sum >= n.threshold {
				return true
			}
		}
	}
	return n.threshold == 0
}

// marked returns one mark for each atom: m for those in set, barred for the rest.
func (g *graph) marked(set []int, m mark) []mark {
	marks := make([]mark, len(g.atoms))
	for _, a := range set {
		marks[a] = m
	}
	return marks
}

// couldSuffice is a tally of set.
func (g *graph) couldSuffice(set []int, delay uint32, b *analysis.Budget) bool {
	return tally{marks: g.marked(set, open), least: open, delay: delay}.run(g, make([]bool, len(g.nodes)), b)
}

// where returns the atoms that keep accepts and that someone could hold.
func (g *graph) where(keep func(signer) bool) []int {
	var set []int
	for i, a := range g.atoms {
		if keep(a.signer) && (isContract(a.signer) || analysis.Signable(a.key)) {
			set = append(set, i)
		}
	}
	return set
}

// translate returns the atoms of g that stand for set, which is of another graph.
func (g *graph) translate(set []int, from *graph) []int {
	if g == from {
		return set
	}
	var out []int
	for _, a := range set {
		if i, ok := g.atomAt[from.atoms[a].signer]; ok {
			out = append(out, i)
		}
	}
	return out
}

func isKey(s signer) bool      { return s.contract == 0 }
func isContract(s signer) bool { return s.contract != 0 }
func isAny(signer) bool        { return true }
