// Package publicchain knows the public chains by their ids.
package publicchain

import (
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
)

// A Network is a public chain.
type Network struct {
	Name    string // for people
	Alias   string // what may be typed in place of the id
	ID      antelope.Checksum256
	Dialect antelope.Dialect
}

// Known lists the public chains, the most used first.
var Known = []Network{
	known("EOS (Vaulta)", "eos", antelope.EOSIO, "aca376f206b8fc25a6ed44dbdc66547c36c6c33e3a119ffbeaef943642f0e906"),
	known("Jungle 4", "jungle4", antelope.EOSIO, "73e4385a2708e6d7048834fbc1079f2fabb17b3c125b146af438971e90716c4d"),
	known("WAX", "wax", antelope.EOSIO, "1064487b3cd1a897ce03ae5b6a865651747e2e152090f99c1d19d44e01aea5a4"),
	known("WAX testnet", "wax-testnet", antelope.EOSIO, "f16b1833c747c43682f4386fca9cbb327929334a762755ebec17f6f23c9b8a12"),
	known("Telos", "telos", antelope.EOSIO, "4667b205c6838ef70ff7988f6e8257e8be0e1284a2f59699054a018f743b1d11"),
	known("Telos testnet", "telos-testnet", antelope.EOSIO, "1eaa0824707c8c16bd25145493bf062aecddfeb56c736f6ba6397f3195f33c9f"),
	known("XPR Network", "xpr", antelope.Proton, "384da888112027f0321850a169f737c33e53b388aad48b5adace4bab97f437e0"),
	known("XPR testnet", "xpr-testnet", antelope.Proton, "71ee83bcf52142d61019d95f9cc5427ba6a0d7ff8accd9e2088ae2abeaf3d3dd"),
	known("Wire Classic", "wire", antelope.Wire, "de9943091e811bfb246ca243144b4d274886b959bbb17dd33d0bc97c745dbbe0"),
	known("Wire testnet", "wire-testnet", antelope.Wire, "065dcca2dc758af25bcf3b878260a19dd1b81e4597f2af15a262a0c67f1e0106"),
	known("Wire devnet", "wire-devnet", antelope.Wire, "260348861b12af1497fd274ca772d1f79978f7acc605c8e766344acd967536dc"),
}

func known(name, alias string, d antelope.Dialect, id string) Network {
	sum, err := antelope.ParseChecksum256(id)
	if err != nil {
		panic(err)
	}
	return Network{Name: name, Alias: alias, ID: sum, Dialect: d}
}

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
	text = strings.TrimSpace(text)
	aliases := make([]string, len(Known))
	for i, n := range Known {
		if strings.EqualFold(text, n.Alias) {
			return n.ID, nil
		}
		aliases[i] = n.Alias
	}
	id, err := antelope.ParseChecksum256(text)
	if err != nil {
		return id, fmt.Errorf("a chain id is 64 hexadecimal digits, or one of: %s", strings.Join(aliases, ", "))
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
