package control

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// What one look at a gate or an edge costs, in the budget's steps.
const (
	readSteps = 100
	lookSteps = 25
)

// A Graph holds some permissions and all that bears on who can come to control
// them. It is not safe for concurrent use.
type Graph struct {
	circuit
	world analysis.World

	accounts  map[antelope.Name]*account
	levels    map[antelope.Level]gate // signs; the level's owns is the next gate
	keys      map[antelope.PublicKey]gate
	waits     map[uint32]gate
	approvals map[approvalKey]gate
	parties   []gate
	holders   map[antelope.PublicKey][]string // the people who have each key; they are parties in its place
	people    map[string]gate
	unopened  []gate // signs and runs that have no inputs yet
	room      int    // accounts that may still be read

	pending      *pendingEdits
	transactions map[*analysis.Pending]*transaction // those that have gates

	hasJudged, hasDoubts bool
	unlistedPrivilege    bool // privilege was searched for, and the source cannot list all
	gaps                 Gaps
	trusted              []antelope.Name // contracts whose code, as it stands, is a factor

	bases    map[condition]*Closure
	closures map[closureKey]*Closure
	// The closures of all parties. Each is nil until it is needed.
	everyone, everyoneNow, attackByAll *Closure
}

// Gaps is what a graph lacks.
type Gaps struct {
	// Unknown names the accounts that could not be read, in whole or in part.
	Unknown []antelope.Name `json:"unknown,omitempty"`
	// LinksUnknown names the accounts whose links could matter and are not in the source.
	LinksUnknown []antelope.Name `json:"links_unknown,omitempty"`
	// Stopped, if set, says why not everything was searched.
	Stopped string `json:"stopped,omitempty"`
}

// Lacking gives the reasons as one clause, which is empty if nothing is lacking.
func (g Gaps) Lacking() string {
	var reasons []string
	if len(g.Unknown) > 0 {
		reasons = append(reasons, words.List(g.Unknown)+" could not be read")
	}
	if len(g.LinksUnknown) > 0 {
		reasons = append(reasons, "the source omits the links of "+words.List(g.LinksUnknown))
	}
	if g.Stopped != "" {
		reasons = append(reasons, g.Stopped)
	}
	return words.And(reasons)
}

const outOfWork = "the search reached its limit of work"

// Gaps says what could not be read or searched so far.
func (g *Graph) Gaps() Gaps {
	gaps := Gaps{analysis.Distinct(g.gaps.Unknown), analysis.Distinct(g.gaps.LinksUnknown), g.gaps.Stopped}
	if g.world.Budget.Spent() {
		gaps.Stopped = outOfWork
	}
	return gaps
}

// blind reports whether anything at all may have been missed.
func (g *Graph) blind() bool { return g.gaps.Stopped != "" || g.world.Budget.Spent() }

// Read returns the graph of every permission of some accounts. It spends from the
// world's budget, as all questions to it do. It leaves out pending transactions.
func Read(w analysis.World, accounts []antelope.Name) *Graph {
	g := newGraph(w, len(accounts))
	g.include(accounts)
	g.finish()
	return g
}

// ReadWithPending is like [Read], and also counts the edits that pending transactions would make.
func ReadWithPending(w analysis.World, accounts []antelope.Name) *Graph {
	g := newGraph(w, len(accounts))
	g.readPending()
	g.include(accounts)
	g.finish()
	return g
}

// Apart is [Read] for one account, with the pending edits that this graph counts.
func (g *Graph) Apart(w analysis.World, account antelope.Name) *Graph {
	own := newGraph(w, 1)
	own.pending = g.pending
	own.include([]antelope.Name{account})
	own.finish()
	return own
}

func newGraph(w analysis.World, asked int) *Graph {
	const gatesEach = 7 // for an account with two keys
	g := &Graph{
		world: w, room: asked + limits.ControlAccounts, pending: &pendingEdits{}, transactions: map[*analysis.Pending]*transaction{},
		accounts: make(map[antelope.Name]*account, asked), levels: make(map[antelope.Level]gate, 2*asked),
		keys: make(map[antelope.PublicKey]gate, asked), waits: map[uint32]gate{}, people: map[string]gate{}, approvals: map[approvalKey]gate{},
		bases: map[condition]*Closure{}, closures: map[closureKey]*Closure{},
	}
	g.nodes = make([]node, 0, gatesEach*asked+2)
	g.add(node{}) // anyone
	g.add(node{}) // deployed
	return g
}

// include asks for every permission of the accounts, and for what their privilege allows.
func (g *Graph) include(names []antelope.Name) {
	g.prefetch(names)
	for _, name := range names {
		a := g.account(name)
		if a.Account == nil {
			continue
		}
		for _, p := range a.Permissions {
			g.signs(antelope.Level{Actor: name, Permission: p.Name})
		}
		g.privilegeOf(a)
		for _, edit := range g.pending.of[name] {
			g.executes(edit.Pending)
		}
	}
}

// open gives inputs to the gates that have none yet, layer by layer.
func (g *Graph) open() {
	for len(g.unopened) > 0 {
		layer := g.unopened
		g.unopened = nil
		var names []antelope.Name
		for _, at := range layer {
			if name := g.nodes[at].level.Actor; g.accounts[name] == nil {
				names = append(names, name)
			}
		}
		g.prefetch(names)
		for _, at := range layer {
			if !g.world.Budget.Spend(readSteps) {
				return
			}
			if g.nodes[at].kind == runs {
				g.openCode(at)
			} else {
				g.openLevel(at)
			}
		}
	}
}

func (g *Graph) prefetch(names []antelope.Name) {
	if names = names[:min(len(names), max(g.room, 0))]; len(names) > 0 {
		g.world.Prefetch(names...)
		g.world.PrefetchChangeLimits(names...)
	}
}

// finish makes the graph ready for questions. No gate may be added afterwards.
func (g *Graph) finish() {
	g.open()
	g.order()
	for i := range g.nodes {
		// It is judged last, and only if nothing else has satisfied its level.
		if n := &g.nodes[i]; n.kind == judged {
			n.rank = g.nodes[n.out[0].other].rank
		}
	}
}

// An account is what the graph has read of one.
type account struct {
	*authz.Account // nil if it is missing or unknown
	name           antelope.Name
	unknown        bool
	levels         []gate // the signs gates that have been opened
	// The gates that its permissions share. Each is zero until it is needed.
	editor, lifter, registrar, privilege gate
}

func (a *account) opened() []gate {
	if a == nil {
		return nil
	}
	return a.levels
}

var errTooMany = errors.New("too many accounts")

func (g *Graph) account(name antelope.Name) *account {
	if a := g.accounts[name]; a != nil {
		return a
	}
	a, err := &account{name: name}, errTooMany
	g.room--
	if g.room >= 0 {
		a.Account, err = g.world.Account(name)
	} else {
		g.gaps.Stopped = fmt.Sprintf("control rests on more than %s", words.Count(limits.ControlAccounts, "other account"))
	}
	a.unknown = err != nil
	g.accounts[name] = a
	return a
}

// suspect lets anyone hold a gate if what could not be read of an account is counted.
func (g *Graph) suspect(at gate, unread antelope.Name, when condition) {
	if g.room >= 0 {
		g.gaps.Unknown = append(g.gaps.Unknown, unread)
	}
	g.doubt(at, edge{other: anyone, when: when})
}

func (g *Graph) doubt(at gate, e edge) {
	e.when |= doubted
	g.hasDoubts = true
	g.join(at, e)
}

// signs returns the gate of signing for a level.
func (g *Graph) signs(level antelope.Level) gate {
	at, ok := g.levels[level]
	if !ok {
		governor := g.isGovernor(level)
		at = g.add(node{kind: signs, level: level, governor: governor})
		g.add(node{kind: owns, level: level, governor: governor})
		g.levels[level], g.unopened = at, append(g.unopened, at)
	}
	return at
}

// owns returns the gate of being able to rewrite or create a level.
func (g *Graph) owns(level antelope.Level) gate { return g.signs(level) + 1 }

// runs returns the gate of acting as a contract's code.
func (g *Graph) runs(contract antelope.Name) gate {
	level := g.codeLevel(contract)
	at, ok := g.levels[level]
	if !ok {
		at = g.add(node{kind: runs, level: level})
		g.levels[level], g.unopened = at, append(g.unopened, at)
	}
	return at
}

// key returns the gate of having a key. Nobody has one that is off its curve.
func (g *Graph) key(key antelope.PublicKey) gate {
	at, ok := g.keys[key]
	if ok {
		return at
	}
	at = g.add(node{kind: party, key: key})
	g.keys[key] = at
	switch holders := g.holders[key]; {
	case !analysis.Signable(key):
		g.nodes[at].kind = joint
	case len(holders) == 0:
		g.parties = append(g.parties, at)
	default:
		g.nodes[at].kind = joint
		for _, name := range holders {
			g.join(at, edge{other: g.person(name)})
		}
	}
	return at
}

func (g *Graph) person(name string) gate {
	at, ok := g.people[name]
	if !ok {
		at = g.add(node{kind: party, person: name})
		g.people[name], g.parties = at, append(g.parties, at)
	}
	return at
}

func (g *Graph) codeLevel(contract antelope.Name) antelope.Level {
	return antelope.Level{Actor: contract, Permission: g.world.Dialect.Code()}
}
