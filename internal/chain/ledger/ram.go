package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// What nodeos bills for each thing it stores, in bytes.
const (
	ramPerAccount    = 2048
	ramPerPermission = 288
	ramPerKey        = 16 // and the packed key
	ramPerLevel      = 32
	ramPerWait       = 16
	ramPerLink       = 144
	ramPerCodeByte   = 10
	ramPerDelayed    = 272 // and the packed transaction
)

// accountRAM is the cost of an account with its permissions and links, or 0 for nil.
func accountRAM(a *authz.Account) int64 {
	if a == nil {
		return 0
	}
	size := ramPerAccount + ramPerPermission*len(a.Permissions) + ramPerLink*len(a.Links)
	for i := range a.Permissions {
		auth := &a.Permissions[i].Authority
		size += ramPerLevel*len(auth.Accounts) + ramPerWait*len(auth.Waits)
		for _, f := range auth.Keys {
			size += ramPerKey + storedKeySize(f.Key)
		}
	}
	return int64(size)
}

// freeRAM is the part of accountRAM that an account is never billed. nodeos
// gives the producers' account two more permissions, of one level each, for nothing.
func (c *Chain) freeRAM(name antelope.Name) int64 {
	if name == c.Dialect.Prods() {
		return 2 * (ramPerPermission + ramPerLevel)
	}
	return 0
}

// storedKeySize is the packed size, except that nodeos keeps a WebAuthn key as
// its tag and a string, and so bills the string's length too.
func storedKeySize(k antelope.PublicKey) int {
	var buf [64]byte
	size := len(k.Append(buf[:0]))
	if k.Type() == antelope.WA {
		return 1 + prefixedSize(size-1)
	}
	return size
}
