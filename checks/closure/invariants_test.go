package closure

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/topi-auth/topi/internal/analysis/control"
)

// A person holds keys. One who is not listed in the policy holds one key, which nobody else does.
type person struct {
	control.Person
	keys   keySet
	listed bool
}

// people hands out the keys at random, and some of them twice.
func (r *trial) people() (all []person) {
	var listed keySet
	for _, name := range []string{"pat", "quin", "rex"}[:r.random.IntN(4)] {
		keys := keySet(r.random.Uint32()&r.random.Uint32()) & r.keys()
		if keys != 0 {
			all = append(all, person{control.Person{Name: name, Keys: keys.keys()}, keys, true})
			listed |= keys
		}
	}
	for _, key := range (r.keys() &^ listed).keys() {
		all = append(all, person{control.Person{Name: dialect.FormatKey(key), Keys: setOf(key).keys()}, setOf(key), false})
	}
	return all
}

func keysOf(people []person) (keys keySet) {
	for _, p := range people {
		keys |= p.keys
	}
	return keys
}

func without(people, gone []person) []person {
	return slices.DeleteFunc(slices.Clone(people), func(p person) bool {
		return slices.ContainsFunc(gone, func(q person) bool { return q.Name == p.Name })
	})
}

// groups lists each choice of up to most people.
func groups(people []person, most int) (all [][]person) {
	for choice := range uint(1) << len(people) {
		if bits.OnesCount(choice) <= most {
			all = append(all, chosen(people, choice))
		}
	}
	return all
}

// A claim is an invariant, and what it means in terms of searches.
type claim struct {
	control.Invariant
	kind string
	// plays must all fail to reach the goal or, if they are sure, all reach it.
	plays []play
	goal  goal
}

func (r *trial) claims(g goal, people []person) (all []claim) {
	about := control.Invariant{Of: g}
	if g.Permission == 0 {
		about.Contract, about.Action = transfer.Account, transfer.Name
	}
	for n := range 3 {
		needs := claim{Invariant: about, kind: "needs_at_least", goal: g}
		survives := claim{Invariant: about, kind: "survives_losing", goal: g}
		needs.NeedsAtLeast, survives.SurvivesLosing = n+1, &n
		for _, group := range groups(people, n) {
			needs.plays = append(needs.plays, play{keys: keysOf(group)})
			survives.plays = append(survives.plays, play{keys: keysOf(without(people, group)), sure: true})
		}
		all = append(all, needs)
		if !isSystem(g.Actor) { // there the governors would be among the survivors
			all = append(all, survives)
		}
	}
	if len(people) == 0 {
		return all
	}
	trusted := 1 + r.random.UintN(1<<len(people)-1)
	only := claim{Invariant: about, kind: "only", goal: g, plays: []play{{keys: keysOf(chosen(people, ^trusted))}}}
	for _, p := range chosen(people, trusted) {
		only.Only = append(only.Only, p.Person)
	}
	return append(all, only)
}

// invariants compares what is proved of each goal with the searches.
func (r *trial) invariants() error {
	people := r.people()
	var policy control.Policy
	for _, p := range people {
		if p.listed {
			policy.People = append(policy.People, p.Person)
		}
	}
	var claims []claim
	for _, g := range r.goals() {
		for _, c := range r.claims(g, people) {
			claims, policy.Invariants = append(claims, c), append(policy.Invariants, c.Invariant)
		}
	}
	for i, proof := range control.Prove(r.asked(), policy).Results {
		if err := r.judge(claims[i], proof, people); err != nil {
			return fmt.Errorf("with the people %v, %q is %s (%s), but %w", people, proof.Name, proof.Status, proof.Message, err)
		}
	}
	return nil
}

func (p person) String() string {
	if p.listed {
		return p.Name + p.keys.String()
	}
	return p.keys.String()
}

func (r *trial) judge(c claim, proof control.Proof, people []person) error {
	breaks := func(p play) bool { return r.search(p).reached[c.goal] != p.sure }
	i := slices.IndexFunc(c.plays, breaks)
	switch {
	case i >= 0 && proof.Status != control.Broken:
		return r.search(c.plays[i]).told(c.goal)
	case i < 0 && proof.Status != control.Holds:
		return fmt.Errorf("no search breaks it")
	}
	r.tally[c.kind+": "+string(proof.Status)]++
	if proof.Status == control.Holds {
		return nil
	}
	named := slices.DeleteFunc(slices.Clone(people), func(p person) bool { return !slices.Contains(proof.People, p.Name) })
	example := play{keys: keysOf(named)}
	if c.SurvivesLosing != nil {
		example = play{keys: keysOf(without(people, named)), sure: true}
	}
	if len(named) != len(proof.People) || !breaks(example) || !slices.ContainsFunc(c.plays, example.within) {
		return fmt.Errorf("%v are no counterexample", proof.People)
	}
	if c.SurvivesLosing != nil {
		return nil
	}
	if setOf(proof.Route.Keys...)&^example.keys != 0 {
		return fmt.Errorf("its route takes the keys %s", setOf(proof.Route.Keys...))
	}
	return r.replay(*proof.Route, c.goal)
}

// within reports whether a counterexample asks for no more than an invariant allows.
func (p play) within(allowed play) bool {
	if p.sure {
		return allowed.keys&^p.keys == 0
	}
	return p.keys&^allowed.keys == 0
}
