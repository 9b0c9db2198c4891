package watch

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/remote"
)

// A State is what is remembered from one look to the next. The zero value has
// seen nothing. Its JSON is part of the format of package statefile.
type State struct {
	// Chain and Head are those of the last look that saw the node.
	Chain antelope.Checksum256 `json:"chain_id,omitzero"`
	Head  head                 `json:"head,omitzero"`

	// Standing has the conditions that have been reported and have not ended.
	Standing  map[string]standing        `json:"standing,omitempty"`
	Contracts map[antelope.Name]contract `json:"contracts,omitempty"`
	Pending   pending                    `json:"pending,omitzero"`
	// Blind has, in order, what has been reported as unreadable.
	Blind []string `json:"blind,omitempty"`
}

type head struct {
	Block uint32             `json:"block"`
	Time  antelope.TimePoint `json:"time"`
}

type standing struct {
	Mark string `json:"mark"`
	// Partial is set if it was found by a look that could not see all that bears on it.
	Partial bool `json:"partial,omitzero"`
}

type contract struct {
	remote.Hashes
	// Set is when its code was last set, or nil if that is not known.
	Set *antelope.TimePoint `json:"last_code_update,omitempty"`
}

// pending has every proposal and delayed transaction of the chain, whomever it touches.
type pending struct {
	Proposers map[antelope.Name]*proposer         `json:"proposers,omitempty"`
	Delayed   map[antelope.Checksum256]*judgement `json:"delayed,omitempty"`
	// Swept is the last proposer to have had its turn.
	Swept antelope.Name `json:"swept,omitzero"`
}

type proposer struct {
	// Count is how many proposals the node listed, or zero if they must be read again.
	Count     uint32                      `json:"count"`
	Proposals map[antelope.Name]*proposal `json:"proposals"`
}

type proposal struct {
	// Approvals is the mark of its row of approvals, and Pinned says that no other proposal can have that row.
	Approvals string `json:"approvals"`
	Pinned    bool   `json:"pinned,omitzero"`
	// Live is nil once it has expired.
	Live *live `json:"live,omitempty"`
}

type live struct {
	Hash antelope.Checksum256 `json:"hash"`
	// Packed is kept only if it is pinned, since the others are read at every look.
	Packed antelope.Bytes `json:"packed,omitempty"`
	judgement
}

// A judgement is what has come of rehearsing a pending transaction.
type judgement struct {
	// Concerns has the accounts that it touches, watched or not, once Settled is set.
	Concerns []antelope.Name `json:"concerns,omitempty"`
	Settled  bool            `json:"settled,omitzero"`
	// Attempts counts the rehearsals that gave no answer.
	Attempts int  `json:"attempts,omitzero"`
	Reported bool `json:"reported,omitzero"`
}

// markOf tells a value from every other.
func markOf[T any](value T) string {
	sum := sha256.Sum256(encoded(value))
	return hex.EncodeToString(sum[:12])
}
