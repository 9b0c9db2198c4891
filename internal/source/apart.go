package source

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
)

// Apart returns the source for one of many batches of accounts, which may be read
// at the same time. What it reads about accounts goes with it, so that memory does
// not grow with the batches. What is known of the whole chain is shared. Its work
// has no limit, and ends with the request of s.
func (s *Source) Apart(batch []antelope.Name) *Source {
	own := s.For(s.Context(), analysis.Unlimited)
	if b, ok := own.backend.(snapshotBackend); ok && len(batch) > 0 {
		b.readAhead(batch[0], len(batch))
	}
	if s.node != nil {
		fresh := &connection{client: s.node.client, described: s.node.described, parentsSatisfy: s.node.parentsSatisfy}
		own.node = &node{s.Context(), own.node.remote.Afresh(), fresh}
		own.backend = own.node
	}
	if shared := s.contracts; shared != nil {
		own.contracts = &contractReads{}
		own.contracts.abis.shared = &shared.abis
		own.contracts.privileged.shared = &shared.privileged
		own.contracts.pending.shared = &shared.pending
	}
	return own
}
