package contracts

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/wireabi"
)

// withWireABIs puts the contracts' ABIs in the layout of today's Wire, with the
// keys that its multisig contract has.
func withWireABIs(all []*Contract) {
	byName := wireabi.Key{Field: "proposal_name", Type: "name"}
	keys := map[antelope.Name]wireabi.Key{
		ProposalsTable: byName, ApprovalsTable: byName, antelope.MustName("approvals"): byName,
		InvalidationsTable: {Field: "account", Type: "name", Unscoped: true},
	}
	for _, c := range all {
		c.ABI = wireabi.Write(c.ABI, keys)
	}
}
