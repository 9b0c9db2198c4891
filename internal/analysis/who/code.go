package who

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// Grants are the permissions that a contract's code can satisfy or help to satisfy.
type Grants struct {
	Alone, WithOthers []analysis.Ref // never nil
	// Unseen, if set, says why there may be others.
	Unseen string
}

// CodeGrants finds what a contract's code can act as, directly or through other permissions.
func CodeGrants(w analysis.World, contract antelope.Name) Grants {
	w = w.Limit(limits.WhoWork)
	g := Grants{Alone: []analysis.Ref{}, WithOthers: []analysis.Ref{}}
	code := antelope.Level{Actor: contract, Permission: w.Dialect.Code()}
	naming, short := w.ByActor(contract)
	naming = analysis.Distinct(append(slices.Clip(naming), contract))
	w.Prefetch(naming...)
	var unknown []antelope.Name
	granting := slices.DeleteFunc(naming, func(name antelope.Name) bool {
		if _, err := w.Account(name); err != nil {
			unknown = append(unknown, name)
		}
		return !slices.Contains(w.Members(antelope.Level{Actor: name}), code)
	})
	names, err := w.Dependants(granting)
	if short == nil {
		short = err
	}
	w.Prefetch(names...)
	for _, name := range names {
		account, err := w.Account(name)
		if err != nil {
			unknown = append(unknown, name)
		}
		for _, level := range analysis.TopDown(account) {
			switch s := Open(w, level); {
			case !slices.Contains(s.Contracts(), contract):
			case s.Can(Holder{Contracts: []antelope.Name{contract}}).Verdict == Yes:
				g.Alone = append(g.Alone, analysis.Ref{Level: level})
			default:
				g.WithOthers, unknown = append(g.WithOthers, analysis.Ref{Level: level}), append(unknown, s.Unknown()...)
			}
		}
	}
	switch {
	case short != nil:
		g.Unseen = short.Error()
	case w.Budget.Spent():
		g.Unseen = "the search reached its limit of work"
	case len(unknown) > 0:
		g.Unseen = words.List(analysis.Distinct(unknown)) + " could not be read"
	case !w.Complete():
		g.Unseen = "the source holds only some of the chain's accounts"
	}
	return g
}
