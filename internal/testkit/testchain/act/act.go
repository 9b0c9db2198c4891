// Package act builds the actions and keys of package testchain. It stands apart
// so that the ledger's own tests can import it. A mistake panics.
package act

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/words"
)

// Key is the key of a level, or of an account's active permission, as
// [NewAccount] sets it. The system's accounts have the development key.
func Key(level string) antelope.PrivateKey {
	if strings.HasPrefix(level, "eosio") || strings.HasPrefix(level, "sysio") {
		return antelope.DevelopmentKey()
	}
	return testkit.Key(testkit.Must(words.ParseLevel(level)).String())
}

// Name adds n to a prefix as four letters, so that the names sort as the numbers do.
func Name(prefix string, n int) string {
	return fmt.Sprintf("%s%c%c%c%c", prefix, 'a'+n/17576%26, 'a'+n/676%26, 'a'+n/26%26, 'a'+n%26)
}

// Create is the action by which a dialect's system account creates another.
func Create(d antelope.Dialect, name string, owner, active antelope.PublicKey) antelope.Action {
	return d.Action(&antelope.NewAccount{
		Creator: d.System(), Name: antelope.MustName(name), Owner: antelope.KeyAuthority(owner), Active: antelope.KeyAuthority(active),
	}, antelope.Level{Actor: d.System(), Permission: antelope.Active})
}

// NewAccount creates an account whose owner and active each have their [Key].
func NewAccount(name string) antelope.Action {
	return Create(antelope.EOSIO, name, Key(name+"@owner").Public(), Key(name).Public())
}

var developmentKey = sketch.Key("dev")

// DevAccount creates an account that the development key controls.
func DevAccount(d antelope.Dialect, name string) antelope.Action {
	return Create(d, name, developmentKey, developmentKey)
}

// Raw is a field that is already in binary form.
type Raw []byte

// Append adds the bytes to b.
func (r Raw) Append(b []byte) []byte { return append(b, r...) }

// Call returns "contract::action" with the binary form of the fields as its data.
// Each word of declared is a level, or an account for its active permission.
func Call(action, declared string, fields ...interface{ Append([]byte) []byte }) antelope.Action {
	a := sketch.Action(action)
	a.Authorization = testkit.Must(words.ParseLevels(strings.Fields(declared)))
	for _, field := range fields {
		a.Data = field.Append(a.Data)
	}
	return a
}

// Asset reads a quantity such as "1.0000 EOS".
func Asset(quantity string) antelope.Asset { return testkit.Must(antelope.ParseAsset(quantity)) }

// Mint creates a token and issues all of it to one account.
func Mint(to, quantity string) []antelope.Action {
	return []antelope.Action{
		Call("eosio.token::create", "eosio.token", antelope.MustName(to), Asset(quantity)),
		Call("eosio.token::issue", to, antelope.MustName(to), Asset(quantity), antelope.Bytes{}),
	}
}

// Transfer moves tokens of the built-in contract.
func Transfer(from, to, quantity, memo string) antelope.Action {
	return Call("eosio.token::transfer", from, antelope.MustName(from), antelope.MustName(to), Asset(quantity), antelope.Bytes(memo))
}
