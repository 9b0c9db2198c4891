package proposals

import (
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

// A Signer is whom a proposal may await: one permission, or any of an account's if Permission is empty.
type Signer antelope.Level

// ParseSigner reads ACCOUNT or ACCOUNT@PERMISSION.
func ParseSigner(text string) (Signer, error) {
	level, err := words.ParseLevel(text)
	if !strings.Contains(text, "@") {
		level.Permission = 0
	}
	return Signer(level), err
}

// String writes what [ParseSigner] reads.
func (s Signer) String() string {
	if s.Permission == 0 {
		return s.Actor.String()
	}
	return antelope.Level(s).String()
}

func (s Signer) is(l antelope.Level) bool {
	return l.Actor == s.Actor && (s.Permission == 0 || l.Permission == s.Permission)
}

// A membership knows which levels a signer is, or counts for through their members.
type membership struct {
	world  analysis.World
	signer Signer
	known  map[antelope.Level]bool
	unread []antelope.Name // accounts that left an answer in doubt
}

func newMembership(w analysis.World, s Signer) *membership {
	return &membership{world: w, signer: s, known: map[antelope.Level]bool{}}
}

// among returns those of the levels that the signer is or counts for, its own first.
func (m *membership) among(levels []antelope.Level) []antelope.Level {
	if m.signer.Actor == 0 {
		return nil
	}
	m.world.PrefetchLevels(levels...)
	var own, joined []antelope.Level
	for _, level := range levels {
		if _, ok := m.known[level]; !ok {
			m.known[level] = m.countsFor(level)
		}
		if m.signer.is(level) {
			own = append(own, level)
		} else if m.known[level] {
			joined = append(joined, level)
		}
	}
	return append(own, joined...)
}

func (m *membership) countsFor(level antelope.Level) bool {
	var unread []antelope.Name
	members := func(l antelope.Level) []antelope.Level {
		p, err := m.world.Permission(l)
		if err != nil {
			unread = append(unread, l.Actor)
		}
		if p == nil {
			return nil
		}
		if p.Parent != 0 && m.world.Rules().ParentsSatisfy {
			return append(m.world.Delegates(l), antelope.Level{Actor: l.Actor, Permission: p.Parent})
		}
		return m.world.Delegates(l)
	}
	for layer := range analysis.Outwards([]antelope.Level{level}, m.world.Rules().AuthorityDepth, members) {
		if slices.ContainsFunc(layer, m.signer.is) {
			return true
		}
	}
	m.unread = append(m.unread, unread...)
	return false
}

// A circle holds the accounts around one, by which a search for its proposals saves requests.
type circle struct {
	dependants map[antelope.Name]bool // itself included; nil if they are not all known
	fellows    map[antelope.Name]bool // those, and their members
}

// circleOf gives the zero circle for the empty name.
func circleOf(w analysis.World, account antelope.Name) circle {
	if account == 0 {
		return circle{}
	}
	c := circle{map[antelope.Name]bool{}, map[antelope.Name]bool{}}
	dependants, short := w.Dependants([]antelope.Name{account})
	for _, name := range dependants {
		c.dependants[name], c.fellows[name] = true, true
	}
	if short != nil {
		c.dependants = nil
		return c
	}
	for _, level := range analysis.Whole(dependants...) {
		for _, member := range w.Members(level) {
			c.fellows[member.Actor] = true
		}
	}
	return c
}

// mayInclude is false for an account that is known to have the circle's own in none of its authorities.
func (c circle) mayInclude(account antelope.Name) bool {
	return c.dependants == nil || c.dependants[account]
}

// nearestFirst starts with the likely proposers, so that a search that is cut short has still read them.
func (c circle) nearestFirst(scopes []Scope) []Scope {
	var near, far []Scope
	for _, scope := range scopes {
		if c.fellows[scope.Proposer] {
			near = append(near, scope)
		} else {
			far = append(far, scope)
		}
	}
	return append(near, far...)
}
