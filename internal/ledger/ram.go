package ledger

import "github.com/topi-auth/topi/authz"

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
	var buf [64]byte
	for i := range a.Permissions {
		auth := &a.Permissions[i].Authority
		size += ramPerLevel*len(auth.Accounts) + ramPerWait*len(auth.Waits)
		for _, f := range auth.Keys {
			size += ramPerKey + len(f.Key.Append(buf[:0]))
		}
	}
	return int64(size)
}
