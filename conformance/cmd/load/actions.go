package main

import "github.com/topi-auth/topi/conformance/internal/wire"

var (
	devKey = wire.MustKey("dev")

	system     = wire.MustName("eosio")
	token      = wire.MustName("eosio.token")
	activeName = wire.MustName("active")
	pingName   = wire.MustName("ping")
)

func active(account wire.Name) wire.Level { return wire.Level{Actor: account, Permission: activeName} }

func action(contract, name, actor wire.Name, data []byte) wire.Action {
	return wire.Action{Account: contract, Name: name, Authorization: []wire.Level{active(actor)}, Data: data}
}

// ping goes to an account with no code, so it costs only its authorization.
// The number makes it differ from other pings.
func ping(receiver, actor wire.Name, number uint64) wire.Action {
	return action(receiver, pingName, actor, wire.Buffer{}.Uint64(number))
}

func newAccount(name wire.Name, ownerAuthority, activeAuthority []byte) wire.Action {
	data := wire.Buffer{}.Name(system).Name(name).Raw(ownerAuthority).Raw(activeAuthority)
	return action(system, wire.MustName("newaccount"), system, data)
}

// keyAuthority needs one key.
func keyAuthority(publicKey []byte) []byte {
	b := wire.Buffer{}.Uint32(1)
	b = b.Count(1).Raw(publicKey).Uint16(1)
	return b.Count(0).Count(0) // no accounts, no waits
}

// boardAuthority needs so many of the members, who must be in order.
func boardAuthority(threshold uint32, members []wire.Name) []byte {
	b := wire.Buffer{}.Uint32(threshold)
	b = b.Count(0) // no keys
	b = b.Count(len(members))
	for _, member := range members {
		b = b.Level(active(member)).Uint16(1)
	}
	return b.Count(0) // no waits
}

// asset is an amount with four decimals.
func asset(amount uint64, symbol string) []byte {
	var code [7]byte
	copy(code[:], symbol)
	return wire.Buffer{}.Uint64(amount).Uint8(4).Raw(code[:])
}
