package control

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// Prove decides each of a policy's invariants.
func Prove(w analysis.World, p Policy) *Proofs {
	w = w.Noting()
	proofs := &Proofs{Results: []Proof{}}
	people := peopleByKey(p.People)
	var contracts []antelope.Name
	for _, i := range p.Invariants {
		g := newGraph(w.Limit(limits.WhoWork), 1)
		g.holders = people
		proof := prover{Graph: g, Invariant: i}.prove()
		proof.Name, proof.Line = i.String(), i.Line
		proofs.Results = append(proofs.Results, proof)
		if i.SurvivesLosing == nil {
			proofs.Trusts, contracts = g.Trusts(), append(contracts, g.trusted...)
		}
	}
	proofs.Trusts, proofs.Assumes = append(proofs.Trusts, trustedCode(contracts)...), w.Assumptions()
	return proofs
}

func peopleByKey(people []Person) map[antelope.PublicKey][]string {
	holders := map[antelope.PublicKey][]string{}
	for _, p := range people {
		for _, key := range p.Keys {
			if !slices.Contains(holders[key], p.Name) {
				holders[key] = append(holders[key], p.Name)
			}
		}
	}
	return holders
}

// A prover decides one invariant, on a graph of its own.
type prover struct {
	*Graph
	Invariant
	goal gate
}

func (p prover) prove() Proof {
	switch a := p.account(p.Of.Actor); {
	case a.unknown:
		return Proof{Status: Undecided, Message: fmt.Sprintf("%s could not be read.", a.name)}
	case a.Account == nil:
		return Proof{Status: Broken, Message: fmt.Sprintf("There is no account %s.", a.name)}
	case p.Contract == 0 && a.Permission(p.Of.Permission) == nil:
		return Proof{Status: Broken, Message: fmt.Sprintf("There is no permission %s.", p.Of)}
	}
	if p.SurvivesLosing != nil {
		p.goal = p.goalOf(p.Of, p.Contract, p.Action)
		p.finish()
		return p.survives(*p.SurvivesLosing)
	}
	p.readPending()
	p.goal = p.orPrivilege(p.goalOf(p.Of, p.Contract, p.Action))
	p.finish()
	attack := p.tooFew
	if p.NeedsAtLeast == 0 {
		attack = p.outsiders
	}
	if attackers, found := attack(hostile); found {
		return p.counterexample(attackers)
	}
	if p.hasDoubts {
		if _, found := attack(hostile | doubted); found {
			return p.undecided()
		}
	}
	proof := Proof{Status: Holds}
	if !p.without(hostile|doubted, nil).reaches(p.goal) {
		proof.Message = "It holds only because no keys at all can come to control it."
	}
	if p.blind() {
		return p.undecided()
	}
	return proof
}

// goalOf returns the gate of signing for a level or, given an action, of sending that as the level's account, which exists.
func (g *Graph) goalOf(level antelope.Level, contract, action antelope.Name) gate {
	if contract == 0 {
		return g.signs(level)
	}
	a := g.account(level.Actor)
	sending := g.add(node{governor: g.isGovernor(antelope.Level{Actor: a.name, Permission: antelope.Active})})
	g.joinSenders(sending, a, contract, action)
	return sending
}

func (p prover) undecided() Proof {
	return Proof{Status: Undecided, Message: fmt.Sprintf("It cannot be decided: %s.", p.Gaps().Lacking())}
}

func (p prover) tooFew(allowed condition) (attackers []gate, found bool) {
	for attackers := range p.leastSets(p.goal, allowed, p.NeedsAtLeast-1) {
		return attackers, true
	}
	return nil, false
}

// outsiders finds parties that suffice without any of those whom the invariant lists.
func (p prover) outsiders(allowed condition) (attackers []gate, found bool) {
	var insiders []gate
	for _, person := range p.Only {
		if at, listed := p.people[person.Name]; listed {
			insiders = append(insiders, at)
		}
		if len(person.Keys) != 1 {
			continue
		}
		if at, listed := p.gateOf(Signer{Key: person.Keys[0]}); listed { // a key that is nobody's
			insiders = append(insiders, at)
		}
	}
	c := p.without(allowed, insiders)
	if !c.reaches(p.goal) {
		return nil, false
	}
	attackers = c.partiesBehind(p.goal)
	for i := min(len(attackers), limits.RouteSteps) - 1; i >= 0; i-- {
		if rest := slices.Concat(attackers[:i], attackers[i+1:]); p.close(allowed, rest).reaches(p.goal) {
			attackers = rest
		}
	}
	return attackers, true
}

func (p prover) counterexample(attackers []gate) Proof {
	route := p.close(hostile, attackers).route(p.goal)
	if route == nil {
		return p.undecided()
	}
	proof := Proof{Status: Broken, People: p.names(attackers), Route: route}
	subject := words.And(proof.People) + words.Plural(len(attackers), " alone", " together")
	if len(attackers) == 0 {
		subject = "Anyone, with no key,"
	}
	verb := "can"
	if len(route.Steps) > 0 {
		verb = "could come to"
	}
	proof.Message = fmt.Sprintf("%s %s %s%s.", subject, verb, p.deed(), after(route.DelaySec))
	return proof
}

func after(delaySec uint32) string {
	if delaySec == 0 {
		return ""
	}
	return ", after " + words.Seconds(delaySec)
}

func (p prover) deed() string {
	if p.Contract == 0 {
		return "sign for " + p.subject()
	}
	return "send " + p.subject()
}

func (p prover) survives(losses int) Proof {
	lost, found := p.fatalLoss(p.goal, surely, losses)
	if !found && !p.blind() {
		return Proof{Status: Holds}
	}
	if found && p.hasDoubts {
		lost, found = p.fatalLoss(p.goal, surely|doubted, losses)
	}
	if !found || p.blind() {
		return p.undecided()
	}
	proof := Proof{Status: Broken, People: p.names(lost), Message: fmt.Sprintf("Even now, no keys can come to %s.", p.deed())}
	if len(lost) > 0 {
		proof.Message = fmt.Sprintf("Without %s, nobody could come to %s.", words.And(proof.People), p.deed())
	}
	return proof
}

// names spells parties: people, and keys that are nobody's.
func (g *Graph) names(parties []gate) []string {
	names := words.Each(parties, func(at gate) string {
		n := &g.nodes[at]
		if n.person != "" {
			return n.person
		}
		return cmp.Or(g.world.KeyName(n.key), g.world.Dialect.FormatKey(n.key))
	})
	slices.Sort(names)
	return names
}
