package plan

import (
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// A rank says how readily a permission can be signed for. Lower is better.
type rank int

const (
	atHand     rank = iota // by the keys to sign with or, if none were given, by some keys at once
	byOthers               // by other keys at once
	roundabout             // with a delay, a proposal or a contract
	unsure
	never
)

// A prospect says who can sign for a permission.
type prospect struct {
	anyone who.Verdict
	// atOnce reports whether some of the keys, or of all keys if they are nil, suffice in an ordinary transaction.
	atOnce func(keys []antelope.PublicKey) bool
}

func (p *planner) rank(d *draft, level antelope.Level) rank {
	r, ok := d.ranks[level]
	if ok {
		return r
	}
	switch s := p.prospect(d, level); {
	case s.anyone == who.No:
		r = never
	case s.atOnce(p.options.SignWith):
		r = atHand
	case s.atOnce(nil):
		r = byOthers
	case s.anyone == who.Yes:
		r = roundabout
	default:
		r = unsure
	}
	d.ranks[level] = r
	return r
}

// prospect searches a small graph in full. A large one, of which a plan may have
// thousands, is left to one closure for them all and to a node's own choice of keys.
func (p *planner) prospect(d *draft, level antelope.Level) prospect {
	if !who.Near(d.before, level) {
		return prospect{p.everyone(d).Signs(level), func(keys []antelope.PublicKey) bool {
			_, suffice := required(d.before, level, keys, p.options.DelaySec)
			return suffice
		}}
	}
	subject := who.Open(d.before.Limit(limits.WhoWork), level)
	anyone := subject.Can(who.Holder{Everyone: true})
	return prospect{anyone.Verdict, func(keys []antelope.PublicKey) bool {
		a := anyone
		if keys != nil {
			a = subject.Can(who.Holder{Keys: keys})
		}
		return a.Verdict == who.Yes && a.Way.DelaySec <= p.options.DelaySec && len(a.Way.Approvals)+len(a.Way.Contracts) == 0
	}}
}

// everyone returns what can be signed for before a draft runs.
func (p *planner) everyone(d *draft) *control.Closure {
	if d.everyone == nil {
		d.everyone = control.Read(d.before, analysis.Distinct(p.involved())).EveryoneNow()
	}
	return d.everyone
}

// required returns those of the keys, or of all keys if they are nil, that a node would use for a level.
func required(w analysis.World, level antelope.Level, keys []antelope.PublicKey, delaySec uint32) (used []antelope.PublicKey, suffice bool) {
	if keys == nil {
		keys = keysWithinReach(w, level)
	}
	declaring := []antelope.Action{{Authorization: []antelope.Level{level}}}
	used, err := w.Readable().RequiredKeys(declaring, keys, time.Duration(delaySec)*time.Second)
	return used, err == nil
}

// keysWithinReach returns the keys that a node might come to in checking a level.
func keysWithinReach(w analysis.World, level antelope.Level) (keys []antelope.PublicKey) {
	for layer := range analysis.Outwards([]antelope.Level{level}, w.Rules().AuthorityDepth, w.Delegates) {
		for _, member := range layer {
			if p, _ := w.Permission(member); p != nil {
				for _, f := range p.Authority.Keys {
					keys = append(keys, f.Key)
				}
			}
		}
	}
	return slices.DeleteFunc(keys, func(k antelope.PublicKey) bool { return !analysis.Signable(k) })
}

// signers lists the first few ways to sign for a level or, if its graph is large, one.
func (p *planner) signers(d *draft, level antelope.Level) Signers {
	if !who.Near(d.before, level) {
		s := Signers{Level: level, Verdict: p.everyone(d).Signs(level), Ways: []who.Way{}, More: true}
		if keys, suffice := required(d.before, level, nil, 0); suffice {
			s.Ways = append(s.Ways, who.Way{Keys: append([]antelope.PublicKey{}, keys...), Contracts: []antelope.Name{}})
		}
		return s
	}
	r := who.Open(d.before.Limit(limits.WhoWork), level).Ways(nil, limits.PlanWays)
	ways := r.Sets
	if !r.Complete && len(r.Fewest) > 0 {
		ways = r.Fewest
	}
	if len(ways) == 0 {
		ways = r.Msig
	}
	return Signers{Level: level, Verdict: r.Verdict, Ways: append([]who.Way{}, ways...), More: !r.Complete}
}
