package closure

import (
	"errors"
	"flag"
	"fmt"
	"hash/fnv"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

const defaultWorlds = 60

var (
	worlds  = flag.Uint64("worlds", defaultWorlds, "how many worlds to try")
	shrinks = flag.Bool("shrink", true, "shrink the first world that fails, and stop there")
	first   = flag.Uint64("first", 0, "the seed of the first world")
)

// A tally counts what the worlds have exercised.
type tally map[string]int

// exercised lists what the default worlds must show between them: each way to
// authorize, each move as a step that a route needs, and each verdict.
var exercised = []string{
	"search by keys", "search by keys after a wait", "search by code",
	"search by proposal", "search by proposal after a wait", "search by privileged code", "search by wrap", "search by relay",
	"search: link", "search: execute", "search: let run",
	"step: rewrite", "step: create", "step: register", "step: deploy", "step: lift", "step: execute",
	"step: forward", "step: setpriv", "step: wrap", "step: privilege",
	"needs_at_least: holds", "needs_at_least: broken", "survives_losing: holds", "survives_losing: broken", "only: holds", "only: broken",
	"ultimately: yes", "ultimately: no", "takeover",
	"audit: no key", "audit: one key", "audit: from below",
	"guard: passes", "guard: owner-locked", "guard: last-permission", "guard: no-signature", "guard: wallet-loses-owner",
}

func TestRandomWorlds(t *testing.T) {
	seen := tally{}
	for seed := *first; seed < *first+*worlds; seed++ {
		text := generate(seed)
		err := check(t, text, seen)
		if errors.Is(err, errInvalid) {
			seen["invalid"]++
		} else if err != nil {
			t.Errorf("seed %d: %v\n\nin the world\n\n%s\n", seed, err, text)
			if *shrinks {
				text, err = shrink(t, text, err)
				t.Fatalf("shrunk: %v\n\nin the world\n\n%s\n", err, text)
			}
		}
	}
	for _, what := range slices.Sorted(maps.Keys(seen)) {
		t.Logf("%7d %s", seen[what], what)
	}
	if *first > 0 || *worlds < defaultWorlds {
		return
	}
	for _, what := range exercised {
		if seen[what] == 0 {
			t.Errorf("no world has shown %q", what)
		}
	}
	if seen["invalid"] > int(*worlds)/10 {
		t.Errorf("%d of the worlds are not valid", seen["invalid"])
	}
}

// A trial holds one world's answers against its searches.
type trial struct {
	*chain
	t        *testing.T
	tally    tally
	random   *rand.Rand
	played   map[play]*search
	replayed map[string]bool
}

type play struct {
	keys keySet
	sure bool
}

func newTrial(t *testing.T, c *chain, text string, seen tally) *trial {
	hash := fnv.New64()
	hash.Write([]byte(text))
	return &trial{chain: c, t: t, tally: seen, random: rand.New(rand.NewPCG(hash.Sum64(), 0)), played: map[play]*search{}, replayed: map[string]bool{}}
}

// check returns the first disagreement about a world.
func check(t *testing.T, text string, seen tally) error {
	c, err := open(t, parse(text))
	if err != nil {
		return err
	}
	defer c.close()
	r := newTrial(t, c, text, seen)
	for _, compare := range []func() error{r.copies, r.ultimately, r.invariants, r.thefts, r.audit, r.guard} {
		if err := compare(); err != nil {
			return err
		}
	}
	return nil
}

// least returns the least sets of keys that reach a goal.
func (r *trial) least(g goal) (sets []keySet) {
	for _, keys := range r.keys().subsets() {
		within := func(smaller keySet) bool { return smaller&^keys == 0 }
		if !slices.ContainsFunc(sets, within) && r.search(play{keys: keys}).reached[g] {
			sets = append(sets, keys)
		}
	}
	return sets
}

// search plays each set of keys once.
func (r *trial) search(p play) *search {
	if r.played[p] == nil {
		r.played[p] = r.searchOn(r.copy(), p)
	}
	return r.played[p]
}

func (r *trial) searchOn(on stage, p play) *search {
	s := newSearch(newSigners(r.world, on, p.keys, r.longestWait()), r.tally)
	s.sure, s.unprivileged = p.sure, p.sure
	s.play()
	return s
}

// copies plays some set of keys on the ledger itself too, where nothing is left unsent.
func (r *trial) copies() error {
	p := play{keys: keySet(r.random.Uint32()) & r.keys()}
	if copied, sent := r.search(p).reached, r.searchOn(r.live(), p).reached; !maps.Equal(copied, sent) {
		return fmt.Errorf("%s reach %v on a copy, and %v on the ledger", p.keys, copied, sent)
	}
	return nil
}

// shrink drops lines and words from a world for as long as it still shows a disagreement.
func shrink(t *testing.T, text string, failure error) (string, error) {
	for _, smaller := range reductions(text) {
		if err := check(t, smaller, tally{}); err != nil && !errors.Is(err, errInvalid) {
			return shrink(t, smaller, err)
		}
	}
	return text, failure
}

func reductions(text string) (smaller []string) {
	all := lines(text)
	with := func(i int, replacement ...string) string {
		return strings.Join(slices.Concat(all[:i], replacement, all[i+1:]), "\n")
	}
	for i := range all {
		smaller = append(smaller, with(i))
	}
	for i, line := range all {
		left, right, _ := strings.Cut(line, " = ")
		threshold, rest, ok := strings.Cut(right, ": ")
		if !ok {
			continue
		}
		factors := strings.Fields(rest)
		for j := range factors {
			if others := slices.Concat(factors[:j], factors[j+1:]); len(others) > 0 {
				smaller = append(smaller,
					with(i, fmt.Sprintf("%s = 1: %s", left, strings.Join(others, " "))),
					with(i, fmt.Sprintf("%s = %s: %s", left, threshold, strings.Join(others, " "))))
			}
		}
	}
	return smaller
}
