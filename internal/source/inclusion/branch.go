package inclusion

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
)

// A block is what is remembered of one.
type block struct {
	client.BlockHeader
	receipt *client.Receipt       // nil unless it holds the transaction
	akin    *antelope.Transaction // set if it holds that in a changed form
}

// A branch is consecutive blocks, each of which names the one before it.
type branch []block

func (b branch) tip() block { return b[len(b)-1] }

// at returns nil for a number outside the branch.
func (b branch) at(num uint32) *block {
	if len(b) == 0 || num < b[0].Num || num > b.tip().Num {
		return nil
	}
	return &b[num-b[0].Num]
}

// agreeing returns the branch without the blocks that a node, which has id at num, rules out.
func (b branch) agreeing(num uint32, id antelope.Checksum256) branch {
	if own := b.at(num); own != nil && own.ID != id {
		return b[:num-b[0].Num]
	}
	return b
}

// first returns nil if no block matches.
func (b branch) first(matches func(block) bool) *block {
	if i := slices.IndexFunc(b, matches); i >= 0 {
		return &b[i]
	}
	return nil
}
