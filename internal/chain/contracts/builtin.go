package contracts

import (
	"fmt"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// Contract is a contract that a new chain has, and keeps until WASM is set on
// its account.
type Contract struct {
	Account    antelope.Name
	Privileged bool
	// ABI is in binary form, as setabi takes it.
	ABI []byte

	actions map[antelope.Name]func(turn) error
	// open lets unknown actions pass, as the system account must let the
	// native ones, and as the token that comes with Leap does.
	open bool
}

// xtokens is where Proton keeps wrapped tokens.
var xtokens = antelope.MustName("xtokens")

var builtins = sync.OnceValue(func() map[antelope.Dialect][]*Contract {
	all := map[antelope.Dialect][]*Contract{}
	for _, d := range []antelope.Dialect{antelope.EOSIO, antelope.Proton, antelope.Wire, antelope.WireCurrent} {
		all[d] = []*Contract{systemContract(d), tokenContract(d, d.Token()), msigContract(d)}
	}
	all[antelope.Proton] = append(all[antelope.Proton], tokenContract(antelope.Proton, xtokens))
	return all
})

// Builtins lists a dialect's built-in contracts, the system's first. Callers
// must not change them.
func Builtins(d antelope.Dialect) []*Contract { return builtins()[d] }

// Builtin returns the contract built in on an account, or nil.
func Builtin(d antelope.Dialect, account antelope.Name) *Contract {
	for _, c := range Builtins(d) {
		if c.Account == account {
			return c
		}
	}
	return nil
}

// What a built-in action counts as: about what its WASM twin would.
const (
	costPerAction   = 20_000
	costPerDataByte = 16
)

// unknownAction is the code with which a CDT contract refuses an action that it
// does not have.
const unknownAction AssertCode = 8_000_000_000_000_000_000

// Apply gives the contract its turn at an action. It ignores notifications.
func (c *Contract) Apply(host Host) error {
	call := host.Call()
	if call.Action.Account != call.Receiver {
		return nil
	}
	action, ok := c.actions[call.Action.Name]
	switch {
	case !ok && c.open:
		return nil
	case !ok:
		return fault.AssertCode.Errorf("%w (%s has no action %s)", unknownAction, c.Account, call.Action.Name)
	}
	if err := host.Meter().Spend(costPerAction + costPerDataByte*int64(len(call.Action.Data))); err != nil {
		return err
	}
	return action(turn{host, call})
}

// AssertPrefix stands before an AssertMessage, in the words that clients match.
const AssertPrefix = "assertion failure with message: "

// An AssertMessage is a contract's own words, the cause of a fault.AssertMessage.
type AssertMessage string

func (m AssertMessage) Error() string { return AssertPrefix + string(m) }

// An AssertCode is a contract's own number, the cause of a fault.AssertCode.
type AssertCode uint64

func (c AssertCode) Error() string {
	return fmt.Sprint("assertion failure with error code: ", uint64(c))
}

// GenericCode stands for a failure that has no code of its own. It is the first
// of the codes that contracts may not use.
const GenericCode AssertCode = 10_000_000_000_000_000_000

// Assertion is a contract's refusal with a message.
func Assertion(message string) error { return fault.AssertMessage.Wrap(AssertMessage(message)) }

// HashMismatch is the refusal of assert_sha256 and its like.
func HashMismatch() error { return fault.CryptoAPI.Errorf("hash mismatch") }

// SetLimits is Host.SetLimits for limits that a contract chose.
func SetLimits(host Host, account antelope.Name, l Limits) error {
	if min(l.RAM, l.NET, l.CPU) < -1 {
		return fault.WASMExecution.Errorf("invalid resource limits for %s: RAM %d, NET %d, CPU %d; each must be -1 (no limit) or more", account, l.RAM, l.NET, l.CPU)
	}
	return host.SetLimits(account, l)
}
