package audit

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
)

// The rules in this file are about factors that do not count as they seem to.

func (p *permission) dangling() {
	for _, m := range p.Authority.Accounts {
		// An account that cannot be read is reported as unknown, not as missing.
		account, err := p.world.Account(m.Level.Actor)
		isCode := m.Level.Permission == p.world.Dialect.Code()
		if err != nil || account.Permission(m.Level.Permission) != nil || isCode && account != nil || m.Level.Actor == p.world.Dialect.Null() {
			continue
		}
		heir := fmt.Sprintf("whoever registers the account %s", m.Level.Actor)
		if account != nil {
			heir = fmt.Sprintf("if %s creates it, its holder", m.Level.Actor)
		}
		severity, gain := Warning, fmt.Sprintf("inherits its weight, %d of the %d needed", m.Weight, p.Authority.Threshold)
		weight := uint32(m.Weight)
		if way, ok := p.heirCan(m.Level); ok {
			gain, weight = "can sign alone"+p.through(way), max(weight, p.Authority.Threshold)
			if account == nil {
				severity = Error
			}
		}
		f := p.find(Dangling, severity, Witness{Path: []analysis.Ref{p.ref, {Level: m.Level}}},
			fmt.Sprintf("It names %s, which does not exist: %s %s.", m.Level, heir, gain),
			fmt.Sprintf("Take %s out of the authority, or create it yourself.", m.Level))
		f.degree = int(p.Authority.Threshold - min(weight, p.Authority.Threshold)) // what the heir still lacks
	}
}

// heirCan reports whether a stranger who came to hold a missing level could satisfy the permission.
func (p *permission) heirCan(level antelope.Level) (who.Way, bool) {
	heir := control.Signer{Level: level}
	w, ok := p.witness(p.graph.Now(heir), heir)
	if !ok || p.graph.Now().Signs(p.ref.Level) == who.Yes {
		return who.Way{}, false
	}
	return *w.Way, true
}

// height returns how many permissions a walk from a level could have open at once. In a cycle that is more than any walk may.
func (b *batch) height(level antelope.Level) int {
	height, known := b.heights[level]
	if known {
		return height
	}
	endless := max(b.world.Rules().AuthorityDepth, 1) + 1
	b.heights[level] = endless
	for _, member := range b.world.Delegates(level) {
		height = max(height, b.height(member))
	}
	b.heights[level] = min(height+1, endless)
	return b.heights[level]
}

// cyclesAndDepth reports too-deep and cycle from the node's own walk. With no
// evidence that walk reaches everything that it ever can.
func (p *permission) cyclesAndDepth() {
	if !p.delegates() || p.height(p.ref.Level) <= p.world.Rules().AuthorityDepth || p.world.Budget.Spent() {
		return
	}
	p.world.RestsOn(analysis.AuthorityDepth)
	c := p.world.Readable()
	c.ParentsSatisfy = false // an ancestor's authority has findings of its own
	trace := c.ExplainLevel(p.ref.Level, authz.Evidence{})
	p.gaveUp = errors.Is(trace.Err, authz.ErrTooComplex)
	walk := trace.Levels[0]

	if path := firstPath(walk, func(s *authz.Step) bool { return s.Outcome == authz.Cycle && s.Level == p.ref.Level }); path != nil {
		message := "It depends on itself. A permission still being checked counts for nothing, so who can sign may depend on the order of the factors."
		remedy := fmt.Sprintf("Take %s out of %s, unless the members are meant to recover each other.", p.ref, path[len(path)-2])
		if len(path) == 2 {
			message, remedy = "It names itself, and that factor can never count.", "Take the factor out."
		}
		p.find(Cycle, Warning, Witness{Path: path}, message, remedy)
	}
	code := c.Dialect.Code()
	if path := firstPath(walk, func(s *authz.Step) bool { return s.Outcome == authz.TooDeep && s.Level.Permission != code }); path != nil {
		far := path[len(path)-1]
		p.find(TooDeep, Warning, Witness{Path: path},
			fmt.Sprintf("A node stops %d hops away, so on this path the keys of %s count for nothing. Its approval can still count through %s.",
				c.Rules().AuthorityDepth, far, c.Dialect.Msig()),
			fmt.Sprintf("List %s or its keys in %s itself, or in a member that is fewer hops away.", far, p.ref))
	}
}

// firstPath returns the levels that lead to the first step that is wanted.
func firstPath(s *authz.Step, wanted func(*authz.Step) bool) []analysis.Ref {
	if s.Kind != authz.LevelStep {
		return nil
	}
	if wanted(s) {
		return []analysis.Ref{{Level: s.Level}}
	}
	for _, f := range s.Factors {
		if rest := firstPath(f, wanted); rest != nil {
			return append([]analysis.Ref{{Level: s.Level}}, rest...)
		}
	}
	return nil
}
