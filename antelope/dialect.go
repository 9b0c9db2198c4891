package antelope

import (
	"fmt"
	"strings"
)

// A Dialect is a family of chains: it fixes the system accounts' names and how
// keys are printed. The zero value is [EOSIO].
type Dialect uint8

// The dialects.
const (
	EOSIO  Dialect = iota // EOS, WAX, Telos and others
	Proton                // XPR Network
	Wire                  // Wire Classic
	// WireCurrent is today's Wire, whose authorities have no waits.
	WireCurrent
)

type dialect struct {
	name, keyPrefix                             string
	lastKeyType                                 KeyType
	core                                        Symbol
	system, code, any, null, prods, token, msig Name
}

func newDialect(name, system, keyPrefix string, lastKeyType KeyType, ticker string) dialect {
	sub := func(suffix string) Name { return MustName(system + "." + suffix) }
	code, _ := ParseSymbolCode(ticker)
	return dialect{
		name: name, keyPrefix: keyPrefix, lastKeyType: lastKeyType, core: NewSymbol(4, code),
		system: MustName(system), code: sub("code"), any: sub("any"), null: sub("null"),
		prods: sub("prods"), token: sub("token"), msig: sub("msig"),
	}
}

var dialects = [...]dialect{
	EOSIO:  newDialect("eosio", "eosio", "EOS", WA, "EOS"),
	Proton: newDialect("proton", "eosio", "", WA, "XPR"),
	Wire:   newDialect("wire", "sysio", "SYS", ED, "SYS"),

	WireCurrent: newDialect("wire-current", "sysio", "", ED, "SYS"),
}

// ParseDialect reads "eosio", "proton", "wire" or "wire-current".
func ParseDialect(s string) (Dialect, error) {
	for d := range dialects {
		if strings.EqualFold(strings.TrimSpace(s), dialects[d].name) {
			return Dialect(d), nil
		}
	}
	return 0, fmt.Errorf("%s is not a dialect: choose eosio, proton, wire or wire-current", quote(s))
}

// String returns the name that [ParseDialect] reads.
func (d Dialect) String() string { return dialects[d].name }

// MarshalText implements [encoding.TextMarshaler].
func (d Dialect) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Dialect) UnmarshalText(text []byte) error { return parseInto(d, text, ParseDialect) }

// System returns the system account, such as eosio.
func (d Dialect) System() Name { return dialects[d].system }

// Code returns the virtual permission that a contract's code holds, such as eosio.code.
func (d Dialect) Code() Name { return dialects[d].code }

// Any returns the link target that means no minimum, such as eosio.any.
func (d Dialect) Any() Name { return dialects[d].any }

// Null returns the account that nobody controls, such as eosio.null.
func (d Dialect) Null() Name { return dialects[d].null }

// Prods returns the block producers' account, such as eosio.prods.
func (d Dialect) Prods() Name { return dialects[d].prods }

// Token returns the token contract's account, such as eosio.token.
func (d Dialect) Token() Name { return dialects[d].token }

// Msig returns the multisig contract's account, such as eosio.msig.
func (d Dialect) Msig() Name { return dialects[d].msig }

// CoreSymbol returns the usual symbol of the chain's own token.
func (d Dialect) CoreSymbol() Symbol { return dialects[d].core }

// HasWaits reports whether the chain's authorities have a list of waits, in JSON and in binary.
func (d Dialect) HasWaits() bool { return d != WireCurrent }

// Supports reports whether the chain takes keys and signatures of type t.
func (d Dialect) Supports(t KeyType) bool { return t <= dialects[d].lastKeyType }

// FormatKey spells a key as the dialect's nodes print it.
func (d Dialect) FormatKey(k PublicKey) string {
	prefix := dialects[d].keyPrefix
	if prefix == "" || k.IsZero() || k.Type() != K1 {
		return k.String()
	}
	return string(appendChecked([]byte(prefix), []byte(k.packed[1:]), ""))
}
