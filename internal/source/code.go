package source

import (
	"bytes"
	"errors"
	"regexp"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/remote"
)

// HasCode implements [analysis.Index]. It is true for an account that may have code.
func (s *Source) HasCode(name antelope.Name) (bool, error) {
	account, err := s.Account(name)
	if account == nil {
		return err != nil, err
	}
	if r := s.saved.records[name]; r != nil {
		return !r.codeless || s.mayBeBuiltIn(name), nil
	}
	return s.backendHasCode(name)
}

// mayBeBuiltIn reports whether a topi could run a contract there, of which its replies show no sign.
func (s *Source) mayBeBuiltIn(name antelope.Name) bool {
	return contracts.Builtin(s.rules.Dialect, name) != nil
}

func (s *Source) backendHasCode(name antelope.Name) (bool, error) {
	return s.contracts.code.get(s, name, func() (bool, error) {
		has, err := s.readHasCode(name)
		return has || err != nil, err
	})
}

func (s *Source) readHasCode(name antelope.Name) (bool, error) {
	if view := s.view(); view != nil {
		return view.HasContract(name)
	}
	if s.node == nil {
		return true, nil
	}
	switch r, err := s.node.fetch(name); {
	case r == nil:
		return false, err
	case s.topi && s.mayBeBuiltIn(name):
		return true, nil
	case r.codeless:
		return false, nil
	}
	hash, err := remote.CodeHashOf(name).Answer(s.node.remote)
	if errors.Is(err, client.ErrUnsupported) {
		return true, nil
	}
	return hash != antelope.Checksum256{}, err
}

// Hashes returns those of an account's contract on the source's node, as [remote.HashesOf] asks for them.
func (s *Source) Hashes(name antelope.Name, likelyABI antelope.Checksum256) (remote.Hashes, error) {
	if s.node == nil {
		return remote.Hashes{}, errNoNode
	}
	return remote.HashesOf(name, likelyABI).Answer(s.node.remote)
}

var codelessValue = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\s*:\s*"1970-01-01T00:00:00(\.0+)?Z?"`) })

// saysCodeless reports whether the text of a get_account reply has the epoch for its
// last_code_update. Once decoded, that would look the same as a date that is left out or unreadable.
func saysCodeless(reply []byte) bool {
	const field = `"last_code_update"`
	_, rest, _ := bytes.Cut(reply, []byte(field))
	return codelessValue().Match(rest) && !bytes.Contains(rest, []byte(field))
}
