package permfile

import (
	"fmt"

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
		for _, p := range a.Account.TopDown() {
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
