package source

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/permfile"
)

// saved holds the accounts read from files. It does not change once loaded.
type saved struct {
	records    map[antelope.Name]*record
	keyNames   map[antelope.PublicKey]string
	namedKeys  map[string]antelope.PublicKey
	throwaways []permfile.Key
	index      func() *index
	warn       func(string)

	keyPrefix     string // the first three letters of a K1 key as the files spell it
	mixedPrefixes bool
}

// A record is one saved account.
type record struct {
	account    *authz.Account
	linksKnown bool
	origin     string             // the file, for messages
	lines      permfile.Lines     // of that file
	created    antelope.TimePoint // tells accounts of one name on different chains apart
	savedAt    antelope.TimePoint
	resources  *Resources
	codeless   bool // its reply says that code was never set

	conflict error            // why the account is unknown although it was saved
	rivals   []*authz.Account // the copies in conflict
	note     string           // what to say when the account is first used
	noted    sync.Once
}

func newSaved(warn func(string)) *saved {
	s := &saved{
		records:   map[antelope.Name]*record{},
		keyNames:  map[antelope.PublicKey]string{},
		namedKeys: map[string]antelope.PublicKey{},
		warn:      warn,
	}
	s.index = sync.OnceValue(s.buildIndex)
	return s
}

func (s *saved) use(r *record) (*authz.Account, error) {
	if r.conflict != nil {
		return nil, r.conflict
	}
	if r.note != "" && s.warn != nil {
		r.noted.Do(func() { s.warn(r.note) })
	}
	return r.account, nil
}

// add takes the records of one file or folder, which replace earlier ones.
func (s *saved) add(records []*record) {
	copies := map[antelope.Name][]*record{}
	for _, r := range records {
		copies[r.account.Name] = append(copies[r.account.Name], r)
	}
	for name, list := range copies {
		r := choose(list)
		if old := s.records[name]; old != nil && r.conflict == nil && !agree(old, r) {
			r.note = fmt.Sprintf("%s is taken from %s, which replaces the different copy in %s", name, r.origin, old.origin)
		}
		s.records[name] = r
	}
}

// choose settles several copies of an account. The newest wins if the others
// are the same or provably older; otherwise nothing says which one is meant.
func choose(copies []*record) *record {
	newest := slices.MaxFunc(copies, func(a, b *record) int {
		return cmp.Or(cmp.Compare(a.savedAt, b.savedAt), cmp.Compare(len(a.account.Links), len(b.account.Links)))
	})
	for _, r := range copies {
		switch {
		case r == newest || agree(r, newest):
		case r.created == newest.created && r.savedAt != 0 && r.savedAt < newest.savedAt:
			newest.note = fmt.Sprintf("%s is saved more than once; using the newest copy, in %s, and not the one in %s",
				r.account.Name, newest.origin, r.origin)
		default:
			newest.conflict = fmt.Errorf("%s and %s disagree about it; name the right file after them, as a source of its own", r.origin, newest.origin)
			newest.rivals = append(newest.rivals, r.account)
		}
	}
	return newest
}

// agree reports whether two copies say nothing different.
func agree(a, b *record) bool {
	return a.account.Privileged == b.account.Privileged &&
		!slices.ContainsFunc(analysis.Differences(a.account, b.account), func(d analysis.Difference) bool {
			return !d.OfLink() || a.linksKnown && b.linksKnown
		})
}

// An index finds saved accounts. Every list is in order.
type index struct {
	names      []antelope.Name
	privileged []antelope.Name
	byKey      map[antelope.PublicKey][]antelope.Name
	byActor    map[antelope.Name][]antelope.Name
}

func (s *saved) buildIndex() *index {
	x := &index{
		names:   slices.Sorted(maps.Keys(s.records)),
		byKey:   map[antelope.PublicKey][]antelope.Name{},
		byActor: map[antelope.Name][]antelope.Name{},
	}
	for _, name := range x.names {
		r := s.records[name]
		// Every side of a conflict is indexed, so that a search meets the account and finds it unknown.
		for _, a := range append([]*authz.Account{r.account}, r.rivals...) {
			if a.Privileged {
				x.privileged = appendOnce(x.privileged, name)
			}
			for _, p := range a.Permissions {
				for _, k := range p.Authority.Keys {
					x.byKey[k.Key] = appendOnce(x.byKey[k.Key], name)
				}
				for _, l := range p.Authority.Accounts {
					x.byActor[l.Level.Actor] = appendOnce(x.byActor[l.Level.Actor], name)
				}
			}
		}
	}
	return x
}

func appendOnce(names []antelope.Name, name antelope.Name) []antelope.Name {
	if len(names) > 0 && names[len(names)-1] == name {
		return names
	}
	return append(names, name)
}
