package watch

import (
	"encoding/json"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/remote"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// A Kind says what an alert is about.
type Kind string

// The kinds.
const (
	Drift           Kind = "drift"
	DriftEnded      Kind = "drift-ended"
	CodeChanged     Kind = "code-changed"
	InvariantBroken Kind = "invariant-broken"
	InvariantMended Kind = "invariant-mended"
	Proposal        Kind = "proposal"
	Delayed         Kind = "delayed-transaction"
	Gone            Kind = "gone" // a proposal or a delayed transaction that was reported
	Blind           Kind = "blind"
	Sees            Kind = "sees"
)

// Relieves reports whether alerts of this kind are good news.
func (k Kind) Relieves() bool {
	return k == DriftEnded || k == InvariantMended || k == Gone || k == Sees
}

// An Alert is one thing to report. Reports in it are kept as JSON, so that it is the same after it has been stored.
type Alert struct {
	// ID is given when the alert is first stored.
	ID   string `json:"id"`
	Kind Kind   `json:"kind"`
	// Time is when the look began, and Block the node's head then, if that was seen.
	Time  antelope.TimePointSec `json:"time"`
	Chain antelope.Checksum256  `json:"chain_id,omitzero"`
	Block uint32                `json:"block,omitzero"`
	// Summary is one sentence, and Detail any number of lines.
	Summary string `json:"summary"`
	Detail  string `json:"detail,omitempty"`
	// Accounts are the watched ones that it concerns.
	Accounts []antelope.Name `json:"accounts,omitempty"`

	Differences   json.RawMessage      `json:"differences,omitempty"`
	Code          *CodeChange          `json:"code,omitempty"`
	Invariant     json.RawMessage      `json:"invariant,omitempty"`
	Proposal      *proposals.ID        `json:"proposal,omitempty"`
	TransactionID antelope.Checksum256 `json:"transaction_id,omitzero"`
	Rehearsal     json.RawMessage      `json:"rehearsal,omitempty"`
	// Subjects are what cannot be read, or can be again.
	Subjects []string `json:"subjects,omitempty"`
}

// A CodeChange has the same hashes on both sides if the code was replaced and put back.
type CodeChange struct {
	Before remote.Hashes `json:"before"`
	After  remote.Hashes `json:"after"`
}

// encoded is the JSON of a report, or else of why it has none.
func encoded[T any](report T) json.RawMessage {
	text, err := json.Marshal(report)
	if err != nil {
		text, _ = json.Marshal(map[string]string{"error": err.Error()}) // strings always can be
	}
	return text
}
