package audit

import (
	"fmt"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// strangerCan reports whether the stranger's key is what satisfies the subject.
func strangerCan(s *who.Subject) (who.Way, bool) {
	a := s.Can(who.Holder{Keys: []antelope.PublicKey{who.Stranger()}})
	return a.Way, a.Verdict == who.Yes && len(a.Way.Keys) > 0
}

// escalation reports, against the highest ancestor that they can reach, what this
// permission's signers can do above it. Signing as things are is looked for first,
// and then what takes steps.
func (p *permission) escalation() {
	if p.parent == nil || p.live.Signs(p.ref.Level) == who.No {
		return
	}
	climb, climbs := p.climbs[p.Name]
	if p.depth > limits.NearHops || p.anyKeySuffices() && !p.delegatesAbove() {
		if climbs {
			p.findClimb(climb)
		} else if !p.anyKeySuffices() {
			p.sampled = true
		}
		return
	}
	above := p.ancestors()
	ownWays := sync.OnceValue(func() []who.Way { return p.ownWays(above) })
	for _, higher := range slices.Backward(above) {
		searchable := p.near && higher.near
		switch {
		case p.world.Budget.Spent(), p.delegatedLike(higher):
		case searchable && (p.namedBy(higher) || p.sharesSigners(higher, ownWays) || p.deploysFor(higher)):
		case climbs && climb.Higher == higher.ref.Level:
			p.findClimb(climb)
		case p.near && p.delegatesAbove() && p.climbsTogether(higher, ownWays()):
		default:
			continue
		}
		return
	}
}

// anyKeySuffices reports whether the authority is only keys, of which any one will do.
func (p *permission) anyKeySuffices() bool {
	a := p.Authority
	return len(a.Accounts)+len(a.Waits) == 0 && !slices.ContainsFunc(a.Keys, func(k antelope.KeyWeight) bool { return uint32(k.Weight) < a.Threshold })
}

func (p *permission) delegatesAbove() bool {
	return slices.ContainsFunc(p.ancestors(), (*permission).delegates)
}

// ancestors returns the permission's parent, its parent and so on.
func (p *permission) ancestors() (above []*permission) {
	for at := p.parent; at != nil; at = at.parent {
		above = append(above, at)
	}
	return above
}

// findClimb records that one signer could come to sign for a higher permission.
func (p *permission) findClimb(climb control.Climb) {
	higher := p.byName[climb.Higher.Permission]
	w, ok := higher.witness(p.graph.Attack(climb.Signer), climb.Signer)
	switch {
	case !ok:
	case len(w.Steps) > 0 && p.climbsBelow(w.Steps[0].Rewrite, climb.Higher):
	case climb.Signer.Level != p.ref.Level:
		p.findShared(higher, w, who.Way{Keys: w.Way.Keys})
	default:
		// A wait may be a route of recovery, and what a contract would do is not known.
		severity := Error
		if w.Way.DelaySec > 0 || slices.ContainsFunc(w.Steps, func(m control.Move) bool { return m.Deploy != 0 || m.Forward+m.Execute != "" }) {
			severity = Warning
		}
		w.Lower, w.Holder = p.ref, analysis.Ref{}
		higher.find(Escalation, severity, w, fmt.Sprintf("Whoever holds the lower %s could come to satisfy %s%s.", p.ref, higher.ref, p.through(*w.Way)),
			fmt.Sprintf("Guard %s as closely as %s, or take away one of the steps.", p.ref, higher.ref))
	}
}

// climbsBelow reports whether a level that this permission may rewrite has a finding of its own for that climb.
func (p *permission) climbsBelow(lower, higher antelope.Level) bool {
	own := control.Climb{Signer: control.Signer{Level: lower}, Higher: higher}
	return lower != p.ref.Level && lower.Actor == p.account.Name && p.climbs[lower.Permission] == own
}

// climbsTogether finds a way of this permission whose signers could come to sign for a higher one.
func (p *permission) climbsTogether(higher *permission, ways []who.Way) bool {
	for _, way := range ways {
		signers := control.KeySigners(way.Keys...)
		for _, contract := range way.Contracts {
			signers = append(signers, control.Signer{Level: antelope.Level{Actor: contract, Permission: p.world.Dialect.Code()}})
		}
		g := p.graph
		if len(signers) > 1 {
			g = p.ownGraph()
		} else if !p.survey.Reaches(signers[0], higher.ref.Level) {
			continue
		}
		if w, ok := higher.witness(g.Attack(signers...), signers...); ok && p.graph.Attack().Signs(higher.ref.Level) != who.Yes {
			p.findShared(higher, w, way)
			return true
		}
	}
	if p.apart != nil && p.apart.Gaps().Stopped != "" {
		p.sampled = true
	}
	return false
}

// ownGraph has only the permission's account. In the batch's, a key that many accounts list would cost them all, for each way.
func (p *permission) ownGraph() *control.Graph {
	if p.apart == nil {
		p.apart = p.graph.Apart(p.world.Limit(limits.AuditClimbWork), p.account.Name)
	}
	return p.apart
}

// delegatedLike finds a higher permission with the very same delegates.
func (p *permission) delegatedLike(higher *permission) bool {
	if len(p.Authority.Keys) > 0 || !p.Authority.Equal(higher.Authority) {
		return false
	}
	higher.find(Escalation, Info, Witness{Lower: p.ref, Authority: &p.Authority},
		fmt.Sprintf("The lower %s has the same authority, so whoever can sign for that can sign for this too.", p.ref), "")
	return true
}

// namedBy finds a higher permission that whoever holds this one can satisfy.
func (p *permission) namedBy(higher *permission) bool {
	if !slices.Contains(higher.subject().Levels(), p.ref.Level) {
		return false
	}
	way, ok := strangerCan(who.Open(who.Seized(p.world, who.Stranger(), p.ref.Level), higher.ref.Level))
	if !ok {
		return false
	}
	w := Witness{Lower: p.ref, Path: pathTo(higher.subject().Formulas()[0], p.ref.Level)}
	severity := Error
	if way.DelaySec > 0 {
		severity = Warning // a recovery route, perhaps
	}
	higher.find(Escalation, severity, w,
		fmt.Sprintf("Whoever holds the lower %s can satisfy %s%s, and so replace it.", p.ref, higher.ref, p.through(way)),
		fmt.Sprintf("Take %s out of what %s rests on, or require a second signer beside it.", p.ref, higher.ref))
	return true
}

func pathTo(f *who.Formula, level antelope.Level) []analysis.Ref {
	if f.Level == level {
		return []analysis.Ref{{Level: level}}
	}
	for _, t := range f.Terms {
		if t.Member == nil {
			continue
		}
		if rest := pathTo(t.Member, level); rest != nil {
			return append([]analysis.Ref{{Level: f.Level}}, rest...)
		}
	}
	return nil
}

// ownWays lists the permission's ways that do not pass through an ancestor,
// whose signers are no lower.
func (p *permission) ownWays(above []*permission) []who.Way {
	var levels []antelope.Level
	for _, a := range above {
		levels = append(levels, a.ref.Level)
	}
	r := who.Open(who.Seized(p.world, who.Stranger(), levels...), p.ref.Level).Ways(nil, limits.AuditWays)
	if r.Stopped == who.AtLimit {
		p.sampled = true
	}
	return slices.DeleteFunc(slices.Concat(r.Fewest, r.Sets, r.Msig), func(w who.Way) bool {
		return w.Signers() == 0 || slices.Contains(w.Keys, who.Stranger())
	})
}

// sharesSigners finds a higher permission that some way of this one satisfies too.
func (p *permission) sharesSigners(higher *permission, ownWays func() []who.Way) bool {
	signers := who.Holder{Keys: p.subject().Keys(), Contracts: p.subject().Contracts()}
	if higher.subject().Can(signers).Verdict != who.Yes {
		return false
	}
	for _, way := range ownWays() {
		a := higher.subject().Can(who.Holder{Keys: way.Keys, Contracts: way.Contracts})
		if a.Verdict != who.Yes || a.Way.Signers() == 0 {
			continue
		}
		p.findShared(higher, Witness{Way: &a.Way}, way)
		return true
	}
	return false
}

// findShared records that the signers of one of this permission's ways reach a higher one.
func (p *permission) findShared(higher *permission, w Witness, own who.Way) {
	severity, signers, verb := Warning, "Signers that satisfy", "can also"
	if w.Way.Signers() == 1 && len(own.Keys) == 1 {
		signers = "A key that satisfies"
	}
	if len(w.Steps) > 0 {
		verb = "could also come to"
	}
	if w.Way.DelaySec > own.DelaySec {
		severity = Info // the wait is what separates the two
	}
	remedy := fmt.Sprintf("Give %s signers of its own.", p.ref)
	if p.Name == antelope.Active {
		remedy = "Give owner keys of its own and keep them offline, so that it can recover a stolen active."
	}
	w.Lower = p.ref
	higher.find(Escalation, severity, w, fmt.Sprintf("%s the lower %s %s satisfy %s%s.", signers, p.ref, verb, higher.ref, p.through(*w.Way)), remedy)
}

// deploysFor finds a higher permission that the account's code satisfies, when
// this one may replace the code.
func (p *permission) deploysFor(higher *permission) bool {
	own := p.account.Name
	if !slices.Contains(higher.subject().Contracts(), own) || !p.world.MayDeploy(p.account, p.Name) {
		return false
	}
	a := higher.subject().Can(who.Holder{Contracts: []antelope.Name{own}})
	if a.Verdict != who.Yes || len(a.Way.Contracts) == 0 {
		return false
	}
	higher.find(Escalation, Warning, Witness{Lower: p.ref, Way: &a.Way},
		fmt.Sprintf("The lower %s may replace the account's code, and that code can act as %s%s.", p.ref, higher.ref, p.through(a.Way)),
		fmt.Sprintf("Guard %s as closely as %s, or give %s@%s a lower permission.", p.ref, higher.ref, own, p.world.Dialect.Code()))
	return true
}
