// Package publicchain knows the public chains by their ids.
package publicchain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/words"
)

// A Network is a public chain.
type Network struct {
	Name    string // for people
	Alias   string // what may be typed in place of the id
	ID      antelope.Checksum256
	Dialect antelope.Dialect
	// Parameters holds only what a recording, a genesis file or the node that
	// the chain runs has shown. docs/questions.md names each source.
	Parameters parameters.Known
}

var (
	unknown           = parameters.Known{}
	withoutDelays     = parameters.Known{NoDelays: new(true)}
	deep              = parameters.Known{AuthorityDepth: new(uint16(10)), InlineDepth: new(uint16(10)), LongestDelaySec: new(uint32(3_888_000))}
	deepWithoutDelays = deep.Or(withoutDelays)
)

// Known lists the public chains, the most used first.
var Known = []Network{
	known("EOS (Vaulta)", "eos", antelope.EOSIO, deepWithoutDelays, "aca376f206b8fc25a6ed44dbdc66547c36c6c33e3a119ffbeaef943642f0e906"),
	known("Jungle 4", "jungle4", antelope.EOSIO, withoutDelays, "73e4385a2708e6d7048834fbc1079f2fabb17b3c125b146af438971e90716c4d"),
	known("WAX", "wax", antelope.EOSIO, withoutDelays, "1064487b3cd1a897ce03ae5b6a865651747e2e152090f99c1d19d44e01aea5a4"),
	known("WAX testnet", "wax-testnet", antelope.EOSIO, withoutDelays, "f16b1833c747c43682f4386fca9cbb327929334a762755ebec17f6f23c9b8a12"),
	known("Telos", "telos", antelope.EOSIO, unknown, "4667b205c6838ef70ff7988f6e8257e8be0e1284a2f59699054a018f743b1d11"),
	known("Telos testnet", "telos-testnet", antelope.EOSIO, unknown, "1eaa0824707c8c16bd25145493bf062aecddfeb56c736f6ba6397f3195f33c9f"),
	known("XPR Network", "xpr", antelope.Proton, withoutDelays, "384da888112027f0321850a169f737c33e53b388aad48b5adace4bab97f437e0"),
	known("XPR testnet", "xpr-testnet", antelope.Proton, withoutDelays, "71ee83bcf52142d61019d95f9cc5427ba6a0d7ff8accd9e2088ae2abeaf3d3dd"),
	known("Wire Classic", "wire", antelope.Wire, unknown, "de9943091e811bfb246ca243144b4d274886b959bbb17dd33d0bc97c745dbbe0"),
	known("Wire testnet", "wire-testnet", antelope.Wire, unknown, "065dcca2dc758af25bcf3b878260a19dd1b81e4597f2af15a262a0c67f1e0106"),
	known("Wire devnet", "wire-devnet", antelope.Wire, unknown, "260348861b12af1497fd274ca772d1f79978f7acc605c8e766344acd967536dc"),
	known("Libre", "libre", antelope.EOSIO, deep, "38b1d7815474d0c60683ecbea321d723e83f5da6ae5f1c1f9fecc69d9ba96465"),
	known("Libre testnet", "libre-testnet", antelope.EOSIO, unknown, "b64646740308df2ee06c6b72f34c0f7fa066d940e831f752db2006fcc2b78dee"),
	known("UX Network", "ux", antelope.EOSIO, unknown, "8fc6dce7942189f842170de953932b1f66693ad3788f766e777b6f9d22335c02"),
	known("FIO", "fio", antelope.EOSIO, unknown, "21dcae42c0182200e93f954a074011f9048a7624c6fe81d3c9541a614a88bd1c"),
	known("FIO testnet", "fio-testnet", antelope.EOSIO, unknown, "b20901380af44ef59c5918439a1f9a41d83669020319a80574b804a5f95cbd7e"),
	known("Kylin", "kylin", antelope.EOSIO, unknown, "5fff1dae8dc8e2fc4d5b23b2c7665c97f9e9d8edf2b6485a86ba311c25639191"),
}

// otherAliases are the names that chains had before, or have since.
var otherAliases = map[string]string{"vaulta": "eos", "jungle": "jungle4", "proton": "xpr", "proton-testnet": "xpr-testnet"}

func known(name, alias string, d antelope.Dialect, p parameters.Known, id string) Network {
	sum, err := antelope.ParseChecksum256(id)
	if err != nil {
		panic(err)
	}
	return Network{Name: name, Alias: alias, ID: sum, Dialect: d, Parameters: p}
}

// Aliases returns the name by which each chain is typed.
func Aliases() []string { return words.Each(Known, func(n Network) string { return n.Alias }) }

// ByID finds the public chain with an id.
func ByID(id antelope.Checksum256) (Network, bool) {
	for _, n := range Known {
		if n.ID == id {
			return n, true
		}
	}
	return Network{}, false
}

// ParseID reads a chain id: 64 hexadecimal digits, or a public chain's alias.
func ParseID(text string) (antelope.Checksum256, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	if i := slices.Index(Aliases(), cmp.Or(otherAliases[text], text)); i >= 0 {
		return Known[i].ID, nil
	}
	id, err := antelope.ParseChecksum256(text)
	if err != nil {
		return id, fmt.Errorf("a chain id is 64 hexadecimal digits, or one of: %s", strings.Join(Aliases(), ", "))
	}
	return id, nil
}

// Name returns a public chain's name, or else the id.
func Name(id antelope.Checksum256) string {
	if known, ok := ByID(id); ok {
		return known.Name
	}
	return id.String()
}
