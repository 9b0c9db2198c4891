// Package ram is the arithmetic of RAM: what a node bills for the things that it
// stores, and what the standard system contract asks for more. The ledger bills
// by it, and plans foresee by it.
package ram

import (
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// What nodeos bills for each thing it stores, in bytes.
const (
	PerAccount    = 2048
	PerPermission = 288
	perKey        = 16 // and the packed key
	PerLevel      = 32
	perWait       = 16
	perLink       = 144
	PerCodeByte   = 10
	PerDelayed    = 272 // and the packed transaction
	PerTable      = 112 // billed with its first row
	PerRow        = 112 // and the row's data
)

// Account is the cost of an account with its permissions and links, or 0 for nil.
func Account(a *authz.Account) int64 {
	if a == nil {
		return 0
	}
	size := PerAccount + PerPermission*len(a.Permissions) + perLink*len(a.Links)
	for i := range a.Permissions {
		auth := &a.Permissions[i].Authority
		size += PerLevel*len(auth.Accounts) + perWait*len(auth.Waits)
		for _, f := range auth.Keys {
			size += perKey + storedKeySize(f.Key)
		}
	}
	return int64(size)
}

// storedKeySize is the packed size, except that nodeos keeps a WebAuthn key as
// its tag and a string, and so bills the string's length too.
func storedKeySize(k antelope.PublicKey) int {
	var buf [64]byte
	size := len(k.Append(buf[:0]))
	if k.Type() == antelope.WA {
		return size + binary.PutUvarint(buf[:], uint64(size-1))
	}
	return size
}
