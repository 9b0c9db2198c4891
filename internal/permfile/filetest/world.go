package filetest

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/permfile"
)

// A world is the state that a file's tests run in.
type world struct {
	defined  map[antelope.Name]*permfile.Account
	others   authz.State    // nil if the other accounts are stand-ins
	standIns authz.Accounts // those that the file names permissions of
	members  []antelope.Name
	names    map[antelope.PublicKey]string
}

func newWorld(f *permfile.File, c authz.Checker) *world {
	w := &world{defined: map[antelope.Name]*permfile.Account{}, others: c.State, standIns: authz.Accounts{}, names: map[antelope.PublicKey]string{}}
	for _, k := range slices.Backward(f.Keys) {
		w.names[k.Public] = k.Name
	}
	for i, a := range f.Accounts {
		w.defined[a.Name] = &f.Accounts[i]
	}
	if w.others != nil {
		return w
	}
	for _, a := range f.Accounts {
		for _, p := range a.Permissions {
			for _, m := range p.Authority.Accounts {
				if w.defined[m.Level.Actor] == nil && m.Level.Permission != c.Dialect.Code() {
					w.standIn(m.Level)
				}
			}
		}
	}
	return w
}

// standIn makes sure that the level exists, with a key that is nowhere else.
func (w *world) standIn(level antelope.Level) {
	authority := func(permission antelope.Name) antelope.Authority {
		name := fmt.Sprintf("the key of %s@%s", level.Actor, permission) // which no file can give a key
		key := permfile.ThrowawayKey(name).Public()
		w.names[key] = name
		return antelope.KeyAuthority(key)
	}
	a := w.standIns[level.Actor]
	if a == nil {
		a = authz.NewAccount(level.Actor, authority(antelope.Owner), authority(antelope.Active))
		w.standIns[a.Name], w.members = a, append(w.members, a.Name)
	}
	if a.Permission(level.Permission) == nil {
		a.Permissions = append(a.Permissions, authz.Permission{Name: level.Permission, Parent: antelope.Active, Authority: authority(level.Permission)})
	}
}

// Account implements [authz.State].
func (w *world) Account(name antelope.Name) (*authz.Account, error) {
	switch {
	case w.defined[name] != nil:
		return w.defined[name].Account, nil
	case w.others != nil:
		return w.others.Account(name)
	case w.standIns[name] != nil:
		return w.standIns[name], nil
	}
	// A contract: it exists, and nobody signs for it.
	return authz.NewAccount(name, antelope.Authority{Threshold: 1}, antelope.Authority{Threshold: 1}), nil
}

// LinksKnown tells explain whether an account's links are all there.
func (w *world) LinksKnown(name antelope.Name) bool {
	if a := w.defined[name]; a != nil {
		return !a.LinksUnknown
	}
	src, ok := w.others.(interface{ LinksKnown(antelope.Name) bool })
	return !ok || src.LinksKnown(name)
}

// KeyName gives explain the file's name for a key, or "".
func (w *world) KeyName(key antelope.PublicKey) string { return w.names[key] }

func (w *world) permission(level antelope.Level) (*authz.Permission, error) {
	if w.others == nil && w.defined[level.Actor] == nil && w.standIns[level.Actor] == nil {
		return nil, fmt.Errorf("the file neither defines %s nor names it in an authority", level.Actor)
	}
	account, err := w.Account(level.Actor)
	if err != nil {
		return nil, err
	}
	p := account.Permission(level.Permission)
	if p == nil {
		return nil, fmt.Errorf("there is no permission %s", level)
	}
	return p, nil
}

// key returns the key that a test's signer stands for.
func (w *world) key(s permfile.Signer) (antelope.PublicKey, error) {
	if !s.Key.IsZero() {
		return s.Key, nil
	}
	p, err := w.permission(s.Level)
	if err != nil {
		return s.Key, err
	}
	if n := len(p.Authority.Keys); n != 1 {
		return s.Key, fmt.Errorf(`%s has %d keys, so it cannot stand for one under "signed"; name the keys that sign`, s.Level, n)
	}
	return p.Authority.Keys[0].Key, nil
}
