package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/store"
)

// Authorized is a permission whose authority holds some key or level.
type Authorized struct {
	Permission antelope.Level
	// By is that level, and zero for a key.
	By        antelope.Level
	Weight    uint16
	Threshold uint32
}

func (a *Authorized) append(b []byte) []byte {
	return le.AppendUint32(le.AppendUint16(b, a.Weight), a.Threshold)
}

func (a *Authorized) decode(d *decoder) { a.Weight, a.Threshold = d.Uint16(), d.Uint32() }

func byKey(k antelope.PublicKey) key { return k.Append(append(make(key, 0, 51), prefixByKey)) }

// indexEntries visits the index's entries for one permission.
func indexEntries(owner antelope.Name, p *authz.Permission, visit func(k, value []byte)) {
	level := antelope.Level{Actor: owner, Permission: p.Name}
	value := func(weight uint16) []byte {
		return (&Authorized{Weight: weight, Threshold: p.Authority.Threshold}).append(nil)
	}
	for _, f := range p.Authority.Keys {
		visit(byKey(f.Key).level(level), value(f.Weight))
	}
	for _, f := range p.Authority.Accounts {
		visit(newKey(prefixByLevel).level(f.Level).level(level), value(f.Weight))
	}
}

// reindex updates the index for an account that changed. before is nil for a new one.
func reindex(w store.Writer, before, after *authz.Account) {
	differing := func(a, other *authz.Account, visit func(k, value []byte)) {
		for i := range a.Permissions {
			p := &a.Permissions[i]
			if q := other.Permission(p.Name); q == nil || !q.Authority.Equal(p.Authority) {
				indexEntries(a.Name, p, visit)
			}
		}
	}
	if before != nil {
		differing(before, after, func(k, _ []byte) { w.Delete(k) })
	}
	differing(after, before, w.Set)
}

// ByKey visits the permissions whose authority holds k, in order, until visit
// returns false.
func (v *View) ByKey(k antelope.PublicKey, visit func(Authorized) bool) error {
	return v.authorized(byKey(k), visit)
}

// ByLevel is ByKey for a level. An empty permission stands for any of the actor's.
func (v *View) ByLevel(l antelope.Level, visit func(Authorized) bool) error {
	prefix := newKey(prefixByLevel).name(l.Actor)
	if l.Permission != 0 {
		prefix = prefix.name(l.Permission)
	}
	return v.authorized(prefix, visit)
}

func (v *View) authorized(prefix key, visit func(Authorized) bool) error {
	levelAt := func(k []byte, i int) antelope.Level {
		return antelope.Level{Actor: nameAt(k, i), Permission: nameAt(k, i+8)}
	}
	return scanAll(v.snapshot, prefix, func(k, value []byte) error {
		a := Authorized{Permission: levelAt(k, len(k)-16)}
		if k[0] == prefixByLevel {
			a.By = levelAt(k, 1)
		}
		if err := decodeRecord(k, value, &a); err != nil {
			return err
		}
		return store.GoOn(visit(a))
	})
}
