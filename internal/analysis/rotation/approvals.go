package rotation

import (
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
)

// Approvals is what the old key may have authorized that stays valid without it.
type Approvals struct {
	Pending []Approved `json:"pending"`
	// Unlisted, if set, says why the pending transactions are not known.
	Unlisted string `json:"unlisted,omitempty"`
	// Invalidate holds the accounts that must void their approvals: those of
	// Pending's proposals or, if that is not known, all that the key could sign for.
	Invalidate []antelope.Name `json:"invalidate"`
}

// An Approved is a pending transaction, with the permissions behind it that the old key could sign or help to sign for.
type Approved struct {
	analysis.Pending
	By []analysis.Ref `json:"approved_by"`
}

// Outliving lists the approvals as the world has them now, whether or not the key has been replaced there.
func (r *Rotation) Outliving(w analysis.World) Approvals {
	w = w.With(r.holders...)
	a := Approvals{Pending: []Approved{}, Invalidate: []antelope.Name{}}
	pending, err := w.Pending()
	switch {
	case err != nil:
		a.Unlisted = err.Error()
	case !w.Complete():
		a.Unlisted = "saved accounts do not include them"
	}

	var levels []antelope.Level
	for _, p := range pending {
		levels = append(levels, p.Approved...)
	}
	var dependants []antelope.Level
	if a.Unlisted != "" {
		dependants = r.dependants(w)
	}
	exposed := r.exposed(w, slices.Concat(levels, dependants))

	for _, level := range dependants {
		if exposed[level] {
			a.Invalidate = append(a.Invalidate, level.Actor)
		}
	}
	for _, p := range pending {
		approved := Approved{Pending: p}
		for _, level := range p.Approved {
			if !exposed[level] {
				continue
			}
			approved.By = append(approved.By, analysis.Ref{Level: level})
			if p.Proposer != 0 {
				a.Invalidate = append(a.Invalidate, level.Actor)
			}
		}
		if len(approved.By) > 0 {
			a.Pending = append(a.Pending, approved)
		}
	}
	slices.Sort(a.Invalidate)
	a.Invalidate = slices.Compact(a.Invalidate)
	return a
}

// dependants returns the permissions of the key's accounts, and of those that are found to rest on them.
func (r *Rotation) dependants(w analysis.World) (levels []antelope.Level) {
	names := make([]antelope.Name, len(r.holders))
	for i, a := range r.holders {
		names[i] = a.Name
	}
	names, _ = w.Dependants(names) // the report says that there may be others
	w.Prefetch(names...)
	for _, name := range names {
		account, err := w.Account(name)
		if err != nil {
			levels = append(levels, antelope.Level{Actor: name, Permission: antelope.Active})
		}
		levels = append(levels, analysis.TopDown(account)...)
	}
	return levels
}

// exposed finds which of the levels rest on the old key: through their members, to
// any depth, as proposals allow, or through a parent, which could have rewritten
// them for a moment. What cannot be read is taken to.
func (r *Rotation) exposed(w analysis.World, levels []antelope.Level) map[antelope.Level]bool {
	var holding []antelope.Level
	resting := map[antelope.Level][]antelope.Level{}
	restsOn := func(level antelope.Level) []antelope.Level {
		p, err := w.Permission(level)
		if err != nil || p != nil && seatOf(p.Authority, r.Old) >= 0 {
			holding = append(holding, level)
			return nil
		}
		supports := w.Delegates(level)
		if p != nil && p.Parent != 0 {
			supports = append(supports, antelope.Level{Actor: level.Actor, Permission: p.Parent})
		}
		for _, support := range supports {
			resting[support] = append(resting[support], level)
		}
		return supports
	}
	for layer := range analysis.Outwards(levels, math.MaxInt, restsOn) {
		w.PrefetchLevels(layer...)
	}

	exposed := map[antelope.Level]bool{}
	for layer := range analysis.Outwards(holding, math.MaxInt, func(l antelope.Level) []antelope.Level { return resting[l] }) {
		for _, level := range layer {
			exposed[level] = true
		}
	}
	return exposed
}
