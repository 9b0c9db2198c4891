package who

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
)

// A Reach says what one key can do.
type Reach struct {
	Key antelope.PublicKey `json:"key"`
	// Verdict is Yes if the key helps to satisfy any permission.
	Verdict    Verdict `json:"verdict"`
	Alone      []Power `json:"alone"`
	WithOthers []Power `json:"with_others"`
	// Idle holds the permissions that depend on the key and never need it.
	Idle      []analysis.Ref `json:"idle,omitempty"`
	Takeovers []Takeover     `json:"takeovers"`
	// Complete is false if the search stopped or an account could not be read.
	Complete bool            `json:"complete"`
	Stopped  string          `json:"stopped,omitempty"`
	Unknown  []antelope.Name `json:"unknown,omitempty"`
	// Assumes lists the chain's parameters that the answer rests on and the source does not state.
	Assumes []string `json:"assumes,omitempty"`
	// WholeChain is false if the source holds only some of the chain's accounts.
	WholeChain bool `json:"whole_chain"`
}

// A Power is a permission that a key can satisfy or help to satisfy.
type Power struct {
	Permission analysis.Ref `json:"permission"`
	// Way is one way. With others, its Keys are the others' and Have is the key.
	Way Way `json:"way"`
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
	names, short := w.Dependants(listing)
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
	r.Takeovers, r.Unknown = takeovers(w, key, accounts, r.Unknown)
	for _, account := range accounts {
		for _, level := range analysis.TopDown(account) {
			if !w.Budget.Spent() {
				r.weigh(Open(w, level), account, level)
			}
		}
	}
	switch {
	case w.Budget.Spent():
		r.Stopped = "the search reached its limit of work"
	case short != nil:
		r.Stopped = short.Error()
	}
	r.Unknown = analysis.Distinct(r.Unknown)
	r.Assumes = w.Assumptions()
	r.Complete = r.Stopped == "" && len(r.Unknown) == 0
	switch {
	case len(r.Alone)+len(r.WithOthers) > 0:
		r.Verdict = Yes
	case r.Complete:
		r.Verdict = No
	default:
		r.Verdict = Unknown
	}
	return r, nil
}

// weigh files a permission under what the key can do for it.
func (r *Reach) weigh(s *Subject, account *authz.Account, level antelope.Level) {
	if _, listed := s.wide().atomAt[signer{key: r.Key}]; !listed {
		return
	}
	s.world.Budget.Spend(readSteps * int64(len(account.Links)))
	p := Power{Permission: analysis.Ref{Level: level}, Links: s.world.CoveredLinks(account, level)}
	r.Unknown = append(r.Unknown, s.Unknown()...)
	have := []antelope.PublicKey{r.Key}
	if a := s.Can(Holder{Keys: have}); a.Verdict == Yes && len(a.Way.Keys) > 0 {
		p.Way = a.Way
		r.Alone = append(r.Alone, p)
		return
	}
	ways := s.Ways(have, limits.AuditWays)
	for _, w := range slices.Concat(ways.Fewest, ways.Sets, ways.Msig) {
		others := w
		others.Have = nil
		if len(w.Have) == 0 || s.Allows(others).Verdict == Yes {
			continue
		}
		p.Way = w
		if w.Signers() > 0 {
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
