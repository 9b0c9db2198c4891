package authz

import (
	"cmp"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

const forever = time.Duration(math.MaxInt64)

// A walker is the one implementation of "is this level satisfied". It keeps
// nodeos's oddities, which make the outcome depend on order:
//
//   - within one declared level a permission is opened once and its result
//     reused, even if it failed only for being in a cycle or near the depth limit;
//   - a reused success marks no keys, so a key first used in a branch that
//     failed stays unmarked and is then called irrelevant.
//
// With a trace it also records each step; without one it does not allocate.
type walker struct {
	Checker
	trace *Trace
	work  int

	keys     table[antelope.PublicKey]
	approved table[antelope.Level]
	used     []bool // by key number
	marked   []int  // the used keys' numbers, in the order marked
	goals    []goal
	order    []factor // a stack: the factors of each authority being walked

	above map[antelope.Level]antelope.Name // a permission that was found to cover each; nil for most checks

	// The rest belongs to one declared level.
	delay    time.Duration
	opened   table[antelope.Level]
	outcomes []Outcome // by number in opened: what meeting it again yields
	reached  uint32    // the weight that the declared level came to
	needed   uint32
	err      error // the first thing that put the answer in doubt
}

var walkers = sync.Pool{New: func() any { return new(walker) }}

func (c Checker) newWalker(e Evidence, trace *Trace) *walker {
	w := walkers.Get().(*walker)
	w.Checker, w.trace, w.work = c, trace, 0
	w.rules = c.Rules()
	w.keys.fill(e.Keys)
	w.approved.fill(e.Approved)
	w.used = append(w.used[:0], make([]bool, len(w.keys.items))...)
	w.marked, w.goals, w.order = w.marked[:0], w.goals[:0], w.order[:0]
	return w
}

func (w *walker) release() {
	w.Checker, w.trace, w.err, w.above = Checker{}, nil, nil, nil
	walkers.Put(w)
}

// keysWhere returns the used or the unused keys, in order of value.
func (w *walker) keysWhere(used bool) []antelope.PublicKey {
	var keys []antelope.PublicKey
	for i, key := range w.keys.items {
		if w.used[i] == used {
			keys = append(keys, key)
		}
	}
	slices.SortFunc(keys, antelope.PublicKey.Compare)
	return keys
}

// satisfy walks one declared level. Marks on keys carry over to the next level; nothing else does.
func (w *walker) satisfy(g goal) error {
	w.opened.fill(nil)
	w.delay, w.outcomes, w.reached, w.needed, w.err = g.delay, w.outcomes[:0], 0, 0, nil
	var step *Step
	if w.trace != nil {
		step = &Step{Kind: LevelStep, Level: g.level, Weight: 1}
		w.trace.Levels = append(w.trace.Levels, step)
	}
	outcome := w.level(g.level, 0, step)
	if w.err != nil {
		return atAction(w.err, g.action)
	}
	if outcome.Counts() {
		return nil
	}
	const prefix = "transaction declares authority '%s', but does not have signatures for it: "
	var r *Refusal
	if outcome == Missing {
		r = refuse(fault.UnsatisfiedAuthorization, Unsatisfied, g.level, prefix+"there is no such permission", g.level)
	} else {
		r = refuse(fault.UnsatisfiedAuthorization, Unsatisfied, g.level, prefix+"weight %d of %d", g.level, w.reached, w.needed)
	}
	r.Action, r.Weight, r.Threshold = g.action, w.reached, w.needed
	return r
}

// level decides a permission that lies depth hops from the declared one.
func (w *walker) level(level antelope.Level, depth int, step *Step) Outcome {
	outcome := w.own(level, depth, step)
	if w.ParentsSatisfy && !outcome.Counts() && w.byAncestor(level, depth, step) {
		outcome = ByAncestor
	}
	if step != nil {
		step.Outcome = outcome
	}
	return outcome
}

// byAncestor tries a level's ancestors, nearest first, at no cost in hops.
func (w *walker) byAncestor(level antelope.Level, depth int, step *Step) bool {
	account, err := w.account(level.Actor)
	w.err = cmp.Or(w.err, err)
	p := account.Permission(level.Permission)
	for hops := 0; p != nil && p.Parent != 0 && hops < len(account.Permissions) && w.spend(1); hops++ {
		level.Permission = p.Parent
		var above *Step
		if step != nil {
			above = &Step{Kind: LevelStep, Level: level}
			step.Ancestors = append(step.Ancestors, above)
		}
		outcome := w.own(level, depth, above)
		if above != nil {
			above.Outcome = outcome
		}
		if outcome.Counts() {
			return true
		}
		p = account.Permission(p.Parent)
	}
	return false
}

// own decides a permission by its own authority.
func (w *walker) own(level antelope.Level, depth int, step *Step) Outcome {
	if len(w.approved.items) > 0 && (w.approved.find(level) >= 0 || w.approved.find(antelope.Level{Actor: level.Actor}) >= 0) {
		return Approved
	}
	if i := w.opened.find(level); i >= 0 {
		return w.outcomes[i]
	}
	if depth >= w.rules.AuthorityDepth {
		return TooDeep
	}
	if err := wellFormed(level); err != nil {
		w.err = cmp.Or(w.err, err)
		return Missing
	}
	if level.Permission == w.Dialect.Code() {
		return Missing // no account can have it, so there is no need to read one
	}
	account, err := w.account(level.Actor)
	if err != nil {
		w.err = cmp.Or(w.err, err)
		return Unknown
	}
	p := account.Permission(level.Permission)
	if p == nil {
		if account != nil {
			w.spend(len(account.Permissions) / shortList) // a miss scans them all
		}
		return Missing
	}

	number := len(w.outcomes)
	w.opened.add(level)
	w.outcomes = append(w.outcomes, Cycle)
	reached, met := w.authority(&p.Authority, depth+1, step)
	if number == 0 {
		w.reached, w.needed = reached, p.Authority.Threshold
	}
	if met {
		w.outcomes[number] = MetBefore
		return Met
	}
	w.outcomes[number] = UnmetBefore
	return Unmet
}

// spend counts work, and reports whether the walk may go on.
func (w *walker) spend(work int) bool {
	w.work += work
	if w.work > limits.AuthorityWork {
		w.err = ErrTooComplex
		return false
	}
	return true
}

// authority adds up factors until the threshold is reached. If it is not, the
// keys marked on the way are unmarked again.
func (w *walker) authority(a *antelope.Authority, depth int, step *Step) (reached uint32, met bool) {
	if !w.spend(1 + len(a.Waits) + len(a.Keys) + len(a.Accounts)) {
		return 0, false
	}
	marks, start := len(w.marked), len(w.order)
	w.order = appendFactors(w.order, a)
	if step != nil {
		step.Threshold, step.Factors = a.Threshold, skippedSteps(a, w.order[start:])
	}
	for i, end := start, len(w.order); i < end && !met; i++ {
		var child *Step
		if step != nil {
			child = step.Factors[i-start]
		}
		f := w.order[i]
		if w.factor(a, f, depth, child).Counts() {
			reached += uint32(f.weight())
		}
		met = reached >= a.Threshold
	}
	w.order = w.order[:start]
	if !met {
		for _, key := range w.marked[marks:] {
			w.used[key] = false
		}
		w.marked = w.marked[:marks]
	}
	if step != nil {
		step.Reached = reached
	}
	return reached, met
}

func (w *walker) factor(a *antelope.Authority, f factor, depth int, step *Step) Outcome {
	outcome := Unmet
	i := f.index()
	switch f.kind() {
	case LevelStep:
		return w.level(a.Accounts[i].Level, depth, step)
	case WaitStep:
		if w.delay >= time.Duration(a.Waits[i].Seconds)*time.Second {
			outcome = Met
		}
	case KeyStep:
		if key := w.keys.find(a.Keys[i].Key); key >= 0 {
			outcome = Met
			if !w.used[key] {
				w.used[key], w.marked = true, append(w.marked, key)
			}
		}
	}
	if step != nil {
		step.Outcome = outcome
	}
	return outcome
}

// A factor is a weight, a kind and a place in that kind's list, packed so that
// ascending values are nodeos's order: heaviest first; then waits, keys and
// levels; then as listed.
type factor uint64

func newFactor(weight uint16, kind StepKind, index int) factor {
	return factor(^weight)<<48 | factor(kind)<<32 | factor(index)
}

func (f factor) weight() uint16 { return ^uint16(f >> 48) }
func (f factor) kind() StepKind { return StepKind(f >> 32) }
func (f factor) index() int     { return int(uint32(f)) }

// appendFactors adds an authority's factors in the order they are walked.
func appendFactors(order []factor, a *antelope.Authority) []factor {
	start := len(order)
	for i := range a.Waits {
		order = append(order, newFactor(a.Waits[i].Weight, WaitStep, i))
	}
	for i := range a.Keys {
		order = append(order, newFactor(a.Keys[i].Weight, KeyStep, i))
	}
	for i := range a.Accounts {
		order = append(order, newFactor(a.Accounts[i].Weight, LevelStep, i))
	}
	if added := order[start:]; !slices.IsSorted(added) {
		slices.Sort(added)
	}
	return order
}
