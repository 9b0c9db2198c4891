package permissions

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/network"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/source"
)

// A target is what a file is planned against.
type target struct {
	src     *source.Source
	session *send.Session // nil for saved accounts
	// development is set for a chain on this machine whose system account anyone can sign for.
	development bool
}

// newTarget refuses a chain that the file is not meant for.
func newTarget(src *source.Source, s *send.Session, file *permfile.File) (*target, error) {
	t := &target{src: src, session: s}
	src.NameKeys(file)
	if s == nil {
		return t, nil
	}
	id, err := s.ChainID()
	if err != nil {
		return nil, err
	}
	local, err := s.Development()
	if err != nil {
		return nil, err
	}
	chain := src.Chain()
	system := antelope.Level{Actor: chain.Dialect.System(), Permission: antelope.Active}
	t.development = local &&
		src.Checker().CheckLevel(system, authz.Evidence{Keys: []antelope.PublicKey{antelope.DevelopmentKey().Public()}}) == nil

	if file.DialectOr(chain.Dialect).System() != chain.Dialect.System() {
		return nil, fmt.Errorf("the file is in the %s dialect, and %s in the %s dialect", file.Dialect, s.Client.URL(), chain.Dialect)
	}
	if t.development {
		return t, nil
	}
	if file.Chain != (antelope.Checksum256{}) && file.Chain != id {
		return nil, fmt.Errorf("the file is for the chain %s, and %s serves %s", chainName(file.Chain), s.Client.URL(), chainName(id))
	}
	if keys := file.Throwaways(); len(keys) > 0 {
		return nil, fmt.Errorf("anyone can sign with a throw-away key, and %s is not a development chain\nGive each a public key under \"keys\": %s",
			s.Client.URL(), listed(keys, func(k permfile.Key) string { return k.Name }))
	}
	return t, nil
}

func chainName(id antelope.Checksum256) string {
	if known, ok := network.ByID(id); ok {
		return known.Name
	}
	return id.String()
}
