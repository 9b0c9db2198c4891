package fileplan

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/rotation"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/source"
)

// NewRotation is [NewTarget] for the source's own accounts with one key replaced. file,
// which may be empty, names keys and likely accounts, and its tests and invariants must hold.
func NewRotation(src *source.Source, node *client.Client, swap rotation.Swap, file *permfile.File) (*Target, error) {
	named := src.ForFile(file)
	w := named.World()
	var likely []antelope.Name
	for _, a := range file.Accounts {
		likely = append(likely, a.Name)
	}
	r, err := rotation.Find(w, swap, likely)
	if err != nil {
		return nil, err
	}

	rotated := *file
	rotated.Accounts = nil
	for _, a := range r.Accounts {
		rotated.Accounts = append(rotated.Accounts, permfile.Account{Account: a, LinksUnknown: !w.LinksKnown(a.Name)})
	}
	// A name from another file may be that of a throw-away key, which a real chain must not get.
	if name := named.KeyName(swap.New); name != "" && !slices.ContainsFunc(file.Keys, func(k permfile.Key) bool { return k.Name == name }) {
		key := permfile.Key{Name: name, Public: swap.New, Throwaway: permfile.ThrowawayKey(name).Public() == swap.New}
		rotated.Keys = append(slices.Clip(file.Keys), key)
	}
	if len(file.Accounts) == 0 || len(StillListing(file, swap.Old)) > 0 {
		rotated.Tests = signedWith(file.Tests, swap)
	}
	rotated.Policy = inherited(file.Policy, swap)

	t, err := newTarget(src, node, &rotated)
	if err != nil {
		return nil, err
	}
	t.Rotation = r
	return t, nil
}

// StillListing returns the file's accounts that have a key.
func StillListing(file *permfile.File, key antelope.PublicKey) (names []antelope.Name) {
	for _, a := range file.Accounts {
		if rotation.Lists(a.Account, key) {
			names = append(names, a.Name)
		}
	}
	return names
}

// signedWith returns the tests as they will read once the file has the new key too.
func signedWith(tests []permfile.Test, swap rotation.Swap) []permfile.Test {
	tests = slices.Clone(tests)
	for i := range tests {
		signed := slices.Clone(tests[i].Signed)
		for j := range signed {
			if signed[j].Key == swap.Old {
				signed[j].Key = swap.New
			}
		}
		tests[i].Signed = signed
	}
	return tests
}

// inherited gives the new key to whoever holds the old one, unless the policy says whose it is.
func inherited(policy control.Policy, swap rotation.Swap) control.Policy {
	if slices.ContainsFunc(policy.People, func(p control.Person) bool { return slices.Contains(p.Keys, swap.New) }) {
		return policy
	}
	inherit := func(people []control.Person) []control.Person {
		people = slices.Clone(people)
		for i, p := range people {
			if slices.Contains(p.Keys, swap.Old) {
				people[i].Keys = append(slices.Clip(p.Keys), swap.New)
			}
		}
		return people
	}
	policy.People, policy.Invariants = inherit(policy.People), slices.Clone(policy.Invariants)
	for i, invariant := range policy.Invariants {
		policy.Invariants[i].Only = inherit(invariant.Only)
	}
	return policy
}

// Text returns the accounts that a rotation leads to, as a permission file.
func (t *Target) Text() ([]byte, error) {
	f := permfile.File{Keys: t.file.Keys, Accounts: t.file.Accounts}
	if d := t.Source.Rules().Dialect; d != antelope.EOSIO {
		f.Dialect = &d
	}
	return f.YAML()
}

// addRotation adds to a plan what the search for the key met.
func (t *Target) addRotation(p *plan.Plan) {
	p.Notes = append(p.Notes, t.Rotation.Notes...)
	if p.Impact != nil { // a rotation lists them itself, after a full search
		p.Impact.Warnings = slices.DeleteFunc(p.Impact.Warnings, func(a impact.Alert) bool { return a.Kind == impact.OldApprovals })
	}
	if len(t.Rotation.Problems) > 0 {
		// Any objection was to a change that lacks the accounts at fault.
		obstacles := slices.DeleteFunc(p.Problems, func(x plan.Problem) bool { return !plan.IsObstacle(x) })
		p.Problems, p.Transactions = slices.Concat(t.Rotation.Problems, obstacles), p.Transactions[:0]
	}
}
