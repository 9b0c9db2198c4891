package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// Status says what became of a transaction in a block. The values are nodeos's.
type Status uint8

// The statuses of a receipt.
const (
	Executed Status = 0
	HardFail Status = 2 // a delayed transaction failed when its time came
	Delayed  Status = 3
	Expired  Status = 4 // a delayed transaction was dropped when the chain disabled delays
)

// String is the status as nodeos spells it.
func (s Status) String() string {
	switch s {
	case Executed:
		return "executed"
	case Delayed:
		return "delayed"
	case Expired:
		return "expired"
	}
	return "hard_fail"
}

// Receipt is what a transaction was billed, and what became of it.
type Receipt struct {
	Status   Status
	CPUUsage uint32 // microseconds, from counted work
	NETWords uint32 // of 8 bytes
}

// Trace is the record of running one transaction.
type Trace struct {
	ID        antelope.Checksum256
	BlockNum  uint32
	BlockTime antelope.TimePoint
	// Receipt is nil if the transaction was refused.
	Receipt  *Receipt
	NETUsage uint64 // bytes
	// Actions are in the order of their ordinals, which is the order in which
	// they were scheduled. Those that did not finish have no Receipt.
	Actions []*ActionTrace
	// RAMDelta is the charge for keeping a delayed transaction, or nil.
	RAMDelta *RAMDelta
	// TurnedAway marks a refusal that nodeos makes before it starts a trace.
	TurnedAway bool

	receipt Receipt // saves Receipt an allocation
}

// ActionTrace is the record of one receiver's turn at one action.
type ActionTrace struct {
	// Ordinal counts from 1. CreatorOrdinal is the turn that scheduled this
	// one, and AncestorOrdinal the closest one above it that is not a
	// notification. Both are 0 for an action of the transaction itself.
	Ordinal, CreatorOrdinal, AncestorOrdinal uint32

	Receiver    antelope.Name
	Action      *antelope.Action
	ContextFree bool
	// ABI is that of Action.Account when the transaction ended, or nil.
	ABI *ABI

	Receipt     *ActionReceipt
	Console     string
	ReturnValue []byte
	RAMDeltas   []RAMDelta // by account
	// Called lists the host functions that the receiver's code called. Only a [Copy] keeps it.
	Called []string
	// Err is set on the turn in which the transaction failed.
	Err error

	// Room for Receipt and its usual AuthSequence, to spare allocations.
	receipt  ActionReceipt
	oneActor [1]AuthSequence
}

// ActionReceipt proves that a receiver handled an action.
type ActionReceipt struct {
	Digest         antelope.Checksum256
	GlobalSequence uint64
	RecvSequence   uint64
	AuthSequence   []AuthSequence // by actor
	CodeSequence   uint64
	ABISequence    uint64
}

// AuthSequence counts the authorizations that an actor has given.
type AuthSequence struct {
	Actor    antelope.Name
	Sequence uint64
}

// RAMDelta is a change of an account's RAM use, in bytes.
type RAMDelta struct {
	Account antelope.Name
	Delta   int64
}

// Denied is the error of a transaction or inline action whose authorization
// was refused. It holds what is needed to explain why.
type Denied struct {
	Err      error // holds the *authz.Refusal
	Actions  []antelope.Action
	Evidence authz.Evidence
	// Sender is the contract that sent the inline action, and Parent the action
	// that it was handling. Both are zero for the transaction's own actions.
	Sender antelope.Name
	Parent *antelope.Action

	seen authz.Accounts
}

func (d *Denied) Error() string { return d.Err.Error() }
func (d *Denied) Unwrap() error { return d.Err }

// Over returns the state that the check saw: every account that the
// transaction had read or changed, as it was then, and the others from rest.
func (d *Denied) Over(rest authz.State) authz.State {
	return authz.Overlay{Base: rest, Replaced: d.seen}
}
