package permfile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// A Source supplies accounts to export. *source.Source is one.
type Source interface {
	authz.State
	Checker() authz.Checker
	LinksKnown(antelope.Name) bool
	KeyName(antelope.PublicKey) string
}

// Export returns a file that describes the accounts as they are. A key keeps
// the name that the source has for it, or is named after its first use.
func Export(src Source, names []antelope.Name) (*File, error) {
	f := &File{}
	if d := src.Checker().Dialect; d != antelope.EOSIO {
		f.Dialect = &d
	}
	seen := map[antelope.Name]bool{}
	for _, name := range names {
		if seen[name] {
			continue
		}
		seen[name] = true
		a, err := src.Account(name)
		switch {
		case err != nil:
			return nil, err
		case a == nil:
			return nil, fmt.Errorf("there is no account %s", name)
		case a.Permission(antelope.Owner) == nil || a.Permission(antelope.Active) == nil:
			return nil, fmt.Errorf("what was saved of %s lacks owner or active, so it is not the whole account", name)
		}
		f.Accounts = append(f.Accounts, Account{Account: a, LinksUnknown: !src.LinksKnown(name)})
	}
	f.nameKeys(src)
	return f, nil
}

func (f *File) nameKeys(src Source) {
	var uses []string // of each key, the first
	listed := map[antelope.PublicKey]bool{}
	taken := map[string]bool{}
	for _, a := range f.Accounts {
		for _, p := range TopDown(a.Account) {
			for _, k := range p.Authority.Keys {
				if listed[k.Key] {
					continue
				}
				listed[k.Key] = true
				key := Key{Name: src.KeyName(k.Key), Public: k.Key}
				if taken[key.Name] {
					key.Name = "" // two files gave one name to different keys
				}
				if key.Name != "" {
					taken[key.Name], key.Throwaway = true, ThrowawayKey(key.Name).Public() == k.Key
				}
				f.Keys, uses = append(f.Keys, key), append(uses, a.Name.String()+"-"+p.Name.String())
			}
		}
	}
	count := map[string]int{}
	for i, use := range uses {
		if use[0] == '.' {
			use = "key" + use
		}
		for key := &f.Keys[i]; key.Name == ""; {
			name := use
			if count[use]++; count[use] > 1 {
				name = fmt.Sprintf("%s-%d", use, count[use])
			}
			if !taken[name] {
				key.Name, taken[name] = name, true
			}
		}
	}
}

// MarkThrowaways marks the keys that are the throw-away keys of their names.
// It derives one for each, so it is for accounts from a development chain.
func (f *File) MarkThrowaways() {
	for i, k := range f.Keys {
		f.Keys[i].Throwaway = ThrowawayKey(k.Name).Public() == k.Public
	}
}

// TopDown returns an account's permissions as a tree is drawn: each before its
// children, with active the first under owner and the others by name.
func TopDown(a *authz.Account) []authz.Permission {
	if a == nil {
		return nil
	}
	children := map[antelope.Name][]authz.Permission{}
	rank := func(p authz.Permission) antelope.Name {
		if p.Name == antelope.Active {
			return 0
		}
		return p.Name
	}
	for _, p := range slices.SortedFunc(slices.Values(a.Permissions), func(x, y authz.Permission) int { return cmp.Compare(rank(y), rank(x)) }) {
		children[p.Parent] = append(children[p.Parent], p)
	}
	ordered := make([]authz.Permission, 0, len(a.Permissions))
	for stack := children[0]; len(stack) > 0; {
		p := stack[len(stack)-1]
		ordered, stack = append(ordered, p), append(stack[:len(stack)-1], children[p.Name]...)
	}
	return ordered
}
