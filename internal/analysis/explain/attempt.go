package explain

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// An attempt is one thing to put to authz: the question as it was asked, or
// with a change that might make it pass. Its methods return changed copies.
type attempt struct {
	actions  []antelope.Action
	evidence authz.Evidence
	edited   []*authz.Account // as edits would leave them; the later of two counts
}

// declaring replaces a declared level in one action, or in all if index is -1.
func (a attempt) declaring(index int, r Replacement) attempt {
	a.actions = slices.Clone(a.actions)
	for i := range a.actions {
		if at := slices.Index(a.actions[i].Authorization, r.Old); at >= 0 && (index < 0 || i == index) {
			a.actions[i].Authorization = slices.Clone(a.actions[i].Authorization)
			a.actions[i].Authorization[at] = r.New
		}
	}
	return a
}

func (a attempt) without(keys []antelope.PublicKey) attempt {
	a.evidence.Keys = slices.DeleteFunc(slices.Clone(a.evidence.Keys), func(k antelope.PublicKey) bool { return slices.Contains(keys, k) })
	return a
}

func (a attempt) lenient() attempt {
	a.evidence.AllowUnusedKeys = true
	return a
}

func (a attempt) adding(signers ...signer) attempt {
	e := &a.evidence
	e.Keys, e.Approved = slices.Clip(e.Keys), slices.Clip(e.Approved)
	for _, s := range signers {
		if s.key.IsZero() {
			e.Approved = append(e.Approved, s.level)
		} else {
			e.Keys = append(e.Keys, s.key)
		}
	}
	return a
}

func (a attempt) editing(accounts ...*authz.Account) attempt {
	a.edited = slices.Concat(a.edited, accounts)
	return a
}

// size is the work of putting the attempt to authz, apart from the accounts that it reads.
func (a attempt) size() int {
	return len(a.actions) + len(a.evidence.Keys) + len(a.evidence.Approved) + len(a.edited)
}
