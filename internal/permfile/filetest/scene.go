package filetest

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/words"
)

// A scene is the world that a file's tests run in: its accounts over the others.
// It is also that world's index, so that links and keys are as the file has them.
type scene struct {
	analysis.Index // of the other accounts
	world          analysis.World
	defined        map[antelope.Name]*permfile.Account
	names          map[antelope.PublicKey]string

	standIns authz.Accounts  // nil if the other accounts are real
	members  []antelope.Name // of the stand-ins, in the order named
}

func newScene(others analysis.World, f *permfile.File, standIns bool) *scene {
	s := &scene{Index: others.Index, world: others, defined: map[antelope.Name]*permfile.Account{}, names: map[antelope.PublicKey]string{}}
	s.world.Index, s.world.Dialect = s, f.DialectOr(others.Dialect)
	for _, k := range slices.Backward(f.Keys) {
		s.names[k.Public] = k.Name
	}
	if standIns {
		s.standIns = authz.Accounts{}
		s.world.State = authz.Overlay{Base: contractsOnly{}, Replaced: s.standIns}
	}
	accounts := authz.Accounts{}
	for i, a := range f.Accounts {
		s.defined[a.Name], accounts[a.Name] = &f.Accounts[i], a.Account
	}
	s.world = s.world.Over(accounts)
	for _, a := range f.Accounts {
		for _, member := range s.world.Delegates(antelope.Level{Actor: a.Name}) {
			if standIns && s.defined[member.Actor] == nil {
				s.standIn(member)
			}
		}
	}
	return s
}

// contractsOnly is a state in which every account exists, and nobody signs for it.
type contractsOnly struct{}

func (contractsOnly) Account(name antelope.Name) (*authz.Account, error) {
	return authz.NewAccount(name, antelope.Authority{Threshold: 1}, antelope.Authority{Threshold: 1}), nil
}

// standIn makes sure that the level exists, with a key that is nowhere else.
func (s *scene) standIn(level antelope.Level) {
	authority := func(permission antelope.Name) antelope.Authority {
		name := fmt.Sprintf("the key of %s@%s", level.Actor, permission) // which no file can give a key
		key := permfile.ThrowawayKey(name).Public()
		s.names[key] = name
		return antelope.KeyAuthority(key)
	}
	a := s.standIns[level.Actor]
	if a == nil {
		a = authz.NewAccount(level.Actor, authority(antelope.Owner), authority(antelope.Active))
		s.standIns[a.Name], s.members = a, append(s.members, a.Name)
	}
	if a.Permission(level.Permission) == nil {
		a.Permissions = append(a.Permissions, authz.Permission{Name: level.Permission, Parent: antelope.Active, Authority: authority(level.Permission)})
	}
}

func (s *scene) LinksKnown(name antelope.Name) bool {
	if a := s.defined[name]; a != nil {
		return !a.LinksUnknown
	}
	return s.Index.LinksKnown(name)
}

func (s *scene) KeyName(key antelope.PublicKey) string {
	return cmp.Or(s.names[key], s.Index.KeyName(key))
}

// HasCode takes it that an account which only the file describes may have a contract.
func (s *scene) HasCode(name antelope.Name) (bool, error) {
	has, err := s.Index.HasCode(name)
	if err != nil && s.defined[name] != nil && !s.Complete() {
		return true, nil
	}
	return has, err
}

func (s *scene) permission(level antelope.Level) (*authz.Permission, error) {
	if s.standIns != nil && s.defined[level.Actor] == nil && s.standIns[level.Actor] == nil {
		return nil, fmt.Errorf("the file neither defines %s nor names it in an authority", level.Actor)
	}
	p, err := s.world.Permission(level)
	if p == nil && err == nil {
		return nil, fmt.Errorf("there is no permission %s", level)
	}
	return p, err
}

// key returns the key that a test's signer stands for.
func (s *scene) key(signer words.Member) (antelope.PublicKey, error) {
	if !signer.Key.IsZero() {
		return signer.Key, nil
	}
	p, err := s.permission(signer.Level)
	if err != nil {
		return signer.Key, err
	}
	if n := len(p.Authority.Keys); n != 1 {
		return signer.Key, fmt.Errorf(`%s has %d keys, so it cannot stand for one under "signed"; name the keys that sign`, signer.Level, n)
	}
	return p.Authority.Keys[0].Key, nil
}
