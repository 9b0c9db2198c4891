package permfile

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
)

// Export returns a file that describes the accounts as they are. A key keeps
// the name that the source has for it, or is named after its first use.
func Export(w analysis.World, names []antelope.Name) (*File, error) {
	w.Prefetch(names...)
	f := &File{}
	if d := w.Dialect; d != antelope.EOSIO {
		f.Dialect = &d
	}
	seen := map[antelope.Name]bool{}
	for _, name := range names {
		if seen[name] {
			continue
		}
		seen[name] = true
		a, err := w.Existing(name)
		if err != nil {
			return nil, err
		}
		f.Accounts = append(f.Accounts, Account{Account: a, LinksUnknown: !w.LinksKnown(name)})
	}
	f.nameKeys(w)
	return f, nil
}

func (f *File) nameKeys(w analysis.World) {
	var uses []string // of each key, the first
	listed := map[antelope.PublicKey]bool{}
	taken := map[string]bool{}
	for _, a := range f.Accounts {
		for _, p := range a.TopDown() {
			for _, k := range p.Authority.Keys {
				if listed[k.Key] {
					continue
				}
				listed[k.Key] = true
				key := Key{Name: w.KeyName(k.Key), Public: k.Key}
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
			count[use]++
			if count[use] > 1 {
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
