package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/store"
)

// accountSet is the writer's accounts. A transaction changes them in memory,
// and then either flush stores the changes or undo takes them back.
type accountSet struct {
	cache   cache[antelope.Name, *entry]
	changes []change
	key     [9]byte
}

// entry is a cached account. Its auth is nil if the account does not exist.
type entry struct {
	account
	name    antelope.Name
	changed bool // by the running transaction
}

type change struct {
	entry  *entry
	before account
}

// footprint estimates an entry's memory from the size of its stored profile.
func footprint(stored int) int { return 384 + 3*stored }

// get returns an entry for reading. It stays valid until flush or undo.
func (s *accountSet) get(r store.Reader, name antelope.Name) (*entry, error) {
	if e, ok := s.cache.get(name); ok {
		return e, nil
	}
	p, size, err := readProfile(r, name)
	e := &entry{name: name, account: account{profile: p}}
	if err == nil && p.auth != nil {
		e.meta, err = readMeta(r, name)
	}
	if err != nil {
		return nil, err
	}
	s.cache.put(name, e, footprint(size))
	return e, nil
}

// edit must be called before an entry is changed.
func (s *accountSet) edit(e *entry) *entry {
	if !e.changed {
		s.changes = append(s.changes, change{e, e.account})
		e.changed = true
	}
	return e
}

// flush stores the changed accounts and their indexes.
func (s *accountSet) flush(w store.Writer) {
	for i := range s.changes {
		e, before := s.changes[i].entry, &s.changes[i].before
		if e.profile != before.profile {
			s.cache.put(e.name, e, footprint(writeProfile(w, before.auth, &e.profile)))
		}
		w.Set(append(key(s.key[:0]), prefixMeta).name(e.name), e.meta.append(make([]byte, 0, e.size())))
	}
	s.settle()
}

// writeProfile stores p in place of one that had the given permissions, and
// returns its size.
func writeProfile(w store.Writer, before *authz.Account, p *profile) int {
	value := p.append(make([]byte, 0, 128))
	w.Set(newKey(prefixAccount).name(p.auth.Name), value)
	reindex(w, before, p.auth)
	return len(value)
}

func (s *accountSet) undo() {
	for i := range s.changes {
		s.changes[i].entry.account = s.changes[i].before
	}
	s.settle()
}

func (s *accountSet) settle() {
	for i := range s.changes {
		s.changes[i].entry.changed = false
	}
	clear(s.changes)
	s.changes = s.changes[:0]
	s.cache.trim(limits.AccountCacheBytes)
}
