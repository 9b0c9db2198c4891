package control

import (
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// A Reach says what one key can do.
type Reach struct {
	Key antelope.PublicKey `json:"key"`
	// Verdict is Yes if the key helps to satisfy any permission, or could come to.
	Verdict    who.Verdict `json:"verdict"`
	Alone      []Power     `json:"alone"`
	WithOthers []Power     `json:"with_others"`
	// Idle holds the permissions that depend on the key and never need it.
	Idle      []analysis.Ref `json:"idle,omitempty"`
	Takeovers []Takeover     `json:"takeovers"`
	// Complete is false if the search stopped, or met something unknown.
	Complete bool            `json:"complete"`
	Stopped  string          `json:"stopped,omitempty"`
	Unknown  []antelope.Name `json:"unknown,omitempty"`
	// LinksUnknown names the accounts whose links matter and are not in the source.
	LinksUnknown []antelope.Name `json:"links_unknown,omitempty"`
	// Assumes lists the chain's parameters that the answer rests on and the source does not state.
	Assumes []string `json:"assumes,omitempty"`
	// WholeChain is false if the source holds only some of the chain's accounts.
	WholeChain bool `json:"whole_chain"`
}

// A Power is a permission that a key can satisfy or help to satisfy.
type Power struct {
	Permission analysis.Ref `json:"permission"`
	// Way is one way. With others, its Keys are the others' and Have is the key.
	Way who.Way `json:"way"`
	// Links holds the links that let this permission, being below active, do anything.
	Links []authz.Link `json:"links,omitempty"`
}

// Reverse finds what a key can do alone, with others, and in a thief's hands.
func Reverse(w analysis.World, key antelope.PublicKey) (*Reach, error) {
	w = w.Limit(limits.WhoWork).Noting()
	listing, err := w.ByKey(key)
	if err != nil {
		return nil, fmt.Errorf("cannot search for the key: %w", err)
	}
	r := &Reach{Key: key, Alone: []Power{}, WithOthers: []Power{}, WholeChain: w.Complete()}
	g := newGraph(w, len(listing))
	g.readPending()
	// A pending edit may give any account to the key, or to an account that the key has.
	names, short := w.Dependants(slices.Concat(listing, slices.Sorted(maps.Keys(g.pending.of))))
	g.room += len(names)
	w.Prefetch(names...)
	var accounts []*authz.Account
	for _, name := range names {
		if account, err := w.Account(name); err != nil {
			r.Unknown = append(r.Unknown, name)
		} else if account != nil {
			accounts = append(accounts, account)
		}
	}
	// What a thief could do matters most, so it has first call on the budget.
	g.include(names)
	g.finish()
	var doubtful bool
	r.Takeovers, doubtful = g.takeovers(key, accounts)
	gaps := g.Gaps()
	if doubtful {
		r.Unknown, r.LinksUnknown = append(r.Unknown, gaps.Unknown...), gaps.LinksUnknown
	}
	for _, account := range accounts {
		for _, level := range analysis.TopDown(account) {
			if !w.Budget.Spent() {
				r.weigh(w, account, level)
			}
		}
	}
	switch {
	case w.Budget.Spent():
		r.Stopped = outOfWork
	case gaps.Stopped != "":
		r.Stopped = gaps.Stopped
	case short != nil:
		r.Stopped = short.Error()
	}
	r.Unknown = analysis.Distinct(r.Unknown)
	r.Assumes = w.Assumptions()
	r.Complete = r.Stopped == "" && len(r.Unknown)+len(r.LinksUnknown) == 0
	switch {
	case len(r.Alone)+len(r.WithOthers)+len(r.Takeovers) > 0:
		r.Verdict = who.Yes
	case r.Complete:
		r.Verdict = who.No
	default:
		r.Verdict = who.Unknown
	}
	return r, nil
}

// weigh files a permission under what the key can do for it.
func (r *Reach) weigh(w analysis.World, account *authz.Account, level antelope.Level) {
	s := who.Open(w, level)
	if !slices.Contains(s.Keys(), r.Key) {
		return
	}
	w.Budget.Spend(lookSteps * int64(len(account.Links)))
	p := Power{Permission: analysis.Ref{Level: level}, Links: w.CoveredLinks(account, level)}
	r.Unknown = append(r.Unknown, s.Unknown()...)
	have := []antelope.PublicKey{r.Key}
	if a := s.Can(who.Holder{Keys: have}); a.Verdict == who.Yes && len(a.Way.Keys) > 0 {
		p.Way = a.Way
		r.Alone = append(r.Alone, p)
		return
	}
	ways := s.Ways(have, limits.AuditWays)
	for _, way := range slices.Concat(ways.Fewest, ways.Sets, ways.Msig) {
		others := way
		others.Have = nil
		if len(way.Have) == 0 || s.Allows(others).Verdict == who.Yes {
			continue
		}
		p.Way = way
		if way.Signers() > 0 {
			r.WithOthers = append(r.WithOthers, p)
		} else { // anyone can sign, but the key shortens the wait
			p.Way.Keys, p.Way.Have, p.Way.ListedBy = have, nil, []antelope.Level{p.Permission.Level}
			r.Alone = append(r.Alone, p)
		}
		return
	}
	if ways.Complete {
		r.Idle = append(r.Idle, p.Permission)
	} else if ways.Stopped != "" {
		r.Stopped = fmt.Sprintf("%s has too many ways to tell whether any needs the key", p.Permission)
	}
}
