package audit

import (
	"fmt"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// The rules in this file are about fewer or lesser signers than it seems.

// strangerCan reports whether the stranger's key is what satisfies the subject.
func strangerCan(s *who.Subject) (who.Way, bool) {
	a := s.Can(who.Holder{Keys: []antelope.PublicKey{who.Stranger()}})
	return a.Way, a.Verdict == who.Yes && len(a.Way.Keys) > 0
}

// escalation reports, against the highest ancestor that each can reach, what
// this permission's signers can do above it.
func (p *permission) escalation() {
	above := p.ancestors()
	ownWays := sync.OnceValue(func() []who.Way { return p.ownWays(above) })
	for _, higher := range slices.Backward(above) {
		if p.world.Budget.Spent() || p.namedBy(higher) || p.sharesSigners(higher, ownWays) || p.deploysFor(higher) {
			return
		}
	}
}

// namedBy finds a higher permission that whoever holds this one can satisfy.
func (p *permission) namedBy(higher *permission) bool {
	if !slices.Contains(higher.subject.Levels(), p.ref.Level) || p.subject.Can(who.Holder{Everyone: true}).Verdict == who.No {
		return false
	}
	way, ok := strangerCan(who.Open(who.Seized(p.world, who.Stranger(), p.ref.Level), higher.ref.Level))
	if !ok {
		return false
	}
	w := Witness{Lower: p.ref, Path: pathTo(higher.subject.Formulas()[0], p.ref.Level)}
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
		p.report.Sampled = append(p.report.Sampled, p.ref)
	}
	return slices.DeleteFunc(slices.Concat(r.Fewest, r.Sets, r.Msig), func(w who.Way) bool {
		return w.Signers() == 0 || slices.Contains(w.Keys, who.Stranger())
	})
}

// sharesSigners finds a higher permission that some way of this one satisfies too.
func (p *permission) sharesSigners(higher *permission, ownWays func() []who.Way) bool {
	all := p.subject.Can(who.Holder{Everyone: true})
	w := Witness{Lower: p.ref}
	if p.Authority.Equal(higher.Authority) && len(p.Authority.Keys) == 0 && all.Verdict != who.No {
		w.Authority = &p.Authority
		higher.find(Escalation, Info, w, fmt.Sprintf("It is delegated just as the lower %s is, so the two are of one rank.", p.ref), "")
		return true
	}
	signers := who.Holder{Keys: p.subject.Keys(), Contracts: p.subject.Contracts()}
	if all.Verdict != who.Yes || higher.subject.Can(signers).Verdict != who.Yes {
		return false
	}
	for _, way := range ownWays() {
		a := higher.subject.Can(who.Holder{Keys: way.Keys, Contracts: way.Contracts})
		if a.Verdict != who.Yes || a.Way.Signers() == 0 {
			continue
		}
		w.Way = &a.Way
		severity, signers := Warning, "Signers that satisfy"
		if a.Way.Signers() == 1 && len(way.Keys) == 1 {
			signers = "A key that satisfies"
		}
		if a.Way.DelaySec > way.DelaySec {
			severity = Info // the wait is what separates the two
		}
		remedy := fmt.Sprintf("Give %s signers of its own.", p.ref)
		if p.Name == antelope.Active {
			remedy = "Give owner keys of its own and keep them offline, so that it can recover a stolen active."
		}
		higher.find(Escalation, severity, w, fmt.Sprintf("%s the lower %s can also satisfy %s%s.", signers, p.ref, higher.ref, p.through(a.Way)), remedy)
		return true
	}
	return false
}

// deploysFor finds a higher permission that the account's code satisfies, when
// this one may replace the code.
func (p *permission) deploysFor(higher *permission) bool {
	own := p.account.Name
	if !slices.Contains(higher.subject.Contracts(), own) || !p.world.MayDeploy(p.account, p.Name) {
		return false
	}
	a := higher.subject.Can(who.Holder{Contracts: []antelope.Name{own}})
	if a.Verdict != who.Yes || len(a.Way.Contracts) == 0 || p.subject.Can(who.Holder{Everyone: true}).Verdict == who.No {
		return false
	}
	higher.find(Escalation, Warning, Witness{Lower: p.ref, Way: &a.Way},
		fmt.Sprintf("The lower %s may replace the account's code, and that code can act as %s%s.", p.ref, higher.ref, p.through(a.Way)),
		fmt.Sprintf("Guard %s as closely as %s, or give %s@%s a lower permission.", p.ref, higher.ref, own, p.world.Dialect.Code()))
	return true
}

func (p *permission) weakQuorum() {
	repeated := p.subject.RepeatedKeys()
	if len(repeated) == 0 {
		return
	}
	const remedy = "Give each member keys of its own, or count the members that share a key as one."
	for _, key := range repeated {
		if p.world.Budget.Spent() {
			return
		}
		a := p.subject.Can(who.Holder{Keys: []antelope.PublicKey{key}})
		if a.Verdict != who.Yes {
			continue
		}
		if seats := p.subject.Seats(a.Way); seats > 1 {
			f := p.find(WeakQuorum, Error, Witness{Way: &a.Way},
				fmt.Sprintf("It seems to need %d signers, but one key stands for them all%s.", seats, p.through(a.Way)), remedy)
			f.degree = seats
			return
		}
	}
	r := p.subject.Ways(nil, 1)
	for _, way := range slices.Concat(r.Fewest, r.Sets, r.Msig) {
		if seats := p.subject.Seats(way); seats > way.Signers() {
			f := p.find(WeakQuorum, Warning, Witness{Way: &way},
				fmt.Sprintf("Only %d signers fill %d of its places%s, because members share a key.", way.Signers(), seats, p.through(way)), remedy)
			f.degree = seats
			return
		}
	}
}
