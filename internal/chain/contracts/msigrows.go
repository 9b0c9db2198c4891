package contracts

import (
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
)

// The multisig contract's tables.
var (
	// ProposalsTable holds each Proposal by name, in its proposer's scope.
	ProposalsTable = antelope.MustName("proposal")
	// ApprovalsTable holds Approvals in the same places.
	ApprovalsTable = antelope.MustName("approvals2")
	// InvalidationsTable holds each Invalidation by account, in the contract's
	// own scope.
	InvalidationsTable = antelope.MustName("invals")
)

// Proposal is a transaction that waits for approvals.
type Proposal struct {
	Name              antelope.Name  `json:"proposal_name"`
	PackedTransaction antelope.Bytes `json:"packed_transaction"`
	// EarliestExec is nil until the approvals suffice.
	EarliestExec *antelope.TimePoint `json:"earliest_exec_time"`
}

// DecodeProposal reads a row of ProposalsTable, of any version of the contract.
func DecodeProposal(row []byte) (Proposal, error) {
	d := antelope.NewDecoder(row)
	p := Proposal{Name: d.Name(), PackedTransaction: d.Bytes()}
	if d.Len() > 0 && d.Uint8() != 0 {
		p.EarliestExec = new(antelope.TimePoint(d.Uint64()))
	}
	return p, rowError(d, ProposalsTable)
}

// Transaction decodes what is proposed.
func (p Proposal) Transaction() (antelope.Transaction, error) {
	d := antelope.NewDecoder(p.PackedTransaction)
	return d.Transaction(), rowError(d, ProposalsTable)
}

func (p Proposal) encode() []byte {
	b := p.PackedTransaction.Append(p.Name.Append(nil))
	if p.EarliestExec == nil {
		return append(b, 0)
	}
	return appendTime(append(b, 1), *p.EarliestExec)
}

// Approvals says who has been asked to approve a proposal and who has. A level
// is in one list or the other.
type Approvals struct {
	Version   uint8         `json:"version"`
	Name      antelope.Name `json:"proposal_name"`
	Requested []Approval    `json:"requested_approvals"`
	Provided  []Approval    `json:"provided_approvals"`
}

// Approval is a level, and when it last approved or withdrew.
type Approval struct {
	Level antelope.Level     `json:"level"`
	Time  antelope.TimePoint `json:"time"`
}

// DecodeApprovals reads a row of ApprovalsTable.
func DecodeApprovals(row []byte) (Approvals, error) {
	d := antelope.NewDecoder(row)
	list := func() []Approval {
		return DecodeList(d, 24, func() Approval { return Approval{d.Level(), antelope.TimePoint(d.Uint64())} })
	}
	return Approvals{d.Uint8(), d.Name(), list(), list()}, rowError(d, ApprovalsTable)
}

func (a Approvals) encode() []byte {
	b := a.Name.Append([]byte{a.Version})
	for _, list := range [][]Approval{a.Requested, a.Provided} {
		b = binary.AppendUvarint(b, uint64(len(list)))
		for _, approval := range list {
			b = appendTime(approval.Level.Append(b), approval.Time)
		}
	}
	return b
}

// Invalidation is when an account last voided its approvals.
type Invalidation struct {
	Account antelope.Name      `json:"account"`
	Time    antelope.TimePoint `json:"last_invalidation_time"`
}

// DecodeInvalidation reads a row of InvalidationsTable.
func DecodeInvalidation(row []byte) (Invalidation, error) {
	d := antelope.NewDecoder(row)
	return Invalidation{d.Name(), antelope.TimePoint(d.Uint64())}, rowError(d, InvalidationsTable)
}

// Voids reports whether an approval no longer counts. One given in the same
// block does not, whichever came first.
func (i Invalidation) Voids(a Approval) bool { return a.Level.Actor == i.Account && a.Time <= i.Time }

func (i Invalidation) encode() []byte { return appendTime(i.Account.Append(nil), i.Time) }

func appendTime(b []byte, t antelope.TimePoint) []byte {
	return binary.LittleEndian.AppendUint64(b, uint64(t))
}

func levelsOf(approvals []Approval) []antelope.Level {
	levels := make([]antelope.Level, len(approvals))
	for i, a := range approvals {
		levels[i] = a.Level
	}
	return levels
}

// DecodeLevels reads a list of permission levels.
func DecodeLevels(d *antelope.Decoder) []antelope.Level { return DecodeList(d, 16, d.Level) }

// DecodeList reads a count, and that many items of at least itemSize bytes.
func DecodeList[T any](d *antelope.Decoder, itemSize int, item func() T) []T {
	list := make([]T, d.Count(itemSize))
	for i := range list {
		list[i] = item()
	}
	return list
}
