// Package contracts holds what a contract may ask of the ledger (Host) and the
// built-in system, token and multisig contracts, which ask nothing more.
package contracts

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/parameters"
)

// Host is the ledger as one receiver sees it while it handles one action.
// Built-in contracts and WASM code use the same Host. Any error ends the
// transaction. A Host is not used after the contract returns.
//
// What context-free actions, read-only transactions and unprivileged contracts
// may not call is refused before it reaches the Host.
type Host interface {
	// Call describes what is being run. The contract does not change it.
	Call() *Call

	// Notify runs this action for another receiver afterwards, once each.
	Notify(receiver antelope.Name) error
	// SendInline checks an action's size and authorization, and schedules it.
	SendInline(action antelope.Action) error
	// SendContextFree schedules a context-free inline action.
	SendContextFree(action antelope.Action) error
	// SetReturnValue sets the action's result. The Host may keep value.
	SetReturnValue(value []byte)
	// Print adds to the action's console output.
	Print(text string)

	// Checker decides authorization against the present state.
	Checker() *authz.Checker
	// Account describes an account; ok is false if it does not exist.
	Account(name antelope.Name) (info AccountInfo, ok bool, err error)
	// PermissionLastUsed is when a transaction last declared the level, or
	// else when it was created. A missing permission is an error.
	PermissionLastUsed(level antelope.Level) (antelope.TimePoint, error)
	// SetPrivileged grants or withdraws privilege. A missing account is an error.
	SetPrivileged(account antelope.Name, privileged bool) error
	// SetLimits replaces an account's limits. A missing account is an error.
	SetLimits(account antelope.Name, limits Limits) error

	// Parameters are the chain's at this moment.
	Parameters() parameters.Chain
	// SetParameters replaces them at once, if they are valid.
	SetParameters(parameters.Chain) error
	// FeatureActive reports whether the chain has a protocol feature.
	FeatureActive(digest antelope.Checksum256) bool
	// Preactivate has the next block activate a protocol feature.
	Preactivate(digest antelope.Checksum256) error
	// Producers is the active schedule.
	Producers() (producers.Schedule, error)
	// ProposeProducers has the next block take up a schedule, and returns its
	// version, or -1 if it changes nothing.
	ProposeProducers(producers.Schedule) (version int64, err error)
	// ProposeFinalizers has the next block take up a policy.
	ProposeFinalizers(producers.Policy) error

	// State is the transaction's view of the store, for package tables.
	State() store.Writer
	// ChargeRAM adds delta bytes to the payer's use and to the action's RAM
	// deltas. A missing account is an error. Whether the contract may charge
	// that payer is judged by the ledger when the contract returns.
	ChargeRAM(payer antelope.Name, delta int64) error
	// Meter counts the work of the whole transaction.
	Meter() *Meter
}

// Call is one receiver's turn at one action.
type Call struct {
	Dialect  antelope.Dialect
	Receiver antelope.Name
	Action   *antelope.Action
	// Sender is the receiver that sent this inline action or notification, and
	// empty for an action of the transaction itself.
	Sender antelope.Name
	// Privileged is the receiver's privilege when its turn began.
	Privileged  bool
	ContextFree bool
	ReadOnly    bool

	Transaction     *antelope.Transaction
	ContextFreeData []antelope.Bytes
	// Now is the block's time. Published is the same, except in a delayed
	// transaction, where it is when that was accepted.
	Now, Published antelope.TimePoint
	BlockNum       uint32

	// Calling, if set, is told of each host function that the contract's code calls.
	Calling func(function string)
}

// AccountInfo is what contracts may learn about an account.
type AccountInfo struct {
	Created      antelope.TimePoint
	Privileged   bool
	Limits       Limits
	CodeHash     antelope.Checksum256 // zero if it has no WASM
	CodeSequence uint64
}

// Limits are an account's RAM quota in bytes and its NET and CPU weights.
// -1 means no limit.
type Limits struct {
	RAM, NET, CPU int64
}
