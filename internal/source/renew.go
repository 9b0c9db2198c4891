package source

import (
	"context"
	"maps"
	"slices"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/permfile"
)

// Client returns the node that the source reads from, or nil.
func (s *Source) Client() *client.Client {
	if s.node == nil {
		return nil
	}
	return s.node.client
}

// Renew returns a source with the same saved accounts that has read nothing from
// the node yet, not even the chain's options. ctx and parentsSatisfy are as in [Open].
func (s *Source) Renew(ctx context.Context, parentsSatisfy bool) (*Source, error) {
	if s.node == nil {
		return s, nil
	}
	fresh := &Source{saved: s.saved}
	err := fresh.attach(ctx, s.node.client)
	fresh.chain.ParentsSatisfy = fresh.chain.ParentsSatisfy || parentsSatisfy
	return fresh, err
}

// WithKeyNames is [Source.NameKeys] for a source that is shared: it names the keys in a copy.
func (s *Source) WithKeyNames(f *permfile.File) *Source {
	named, saved := *s, *s.saved
	saved.keyNames, saved.namedKeys = maps.Clone(saved.keyNames), maps.Clone(saved.namedKeys)
	saved.throwaways = slices.Clip(saved.throwaways)
	named.saved = &saved
	named.NameKeys(f)
	return &named
}
