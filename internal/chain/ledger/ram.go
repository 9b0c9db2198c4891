package ledger

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/ram"
)

// freeRAM is the part of ram.Account that an account is never billed. nodeos
// gives the producers' account two more permissions, of one level each, for nothing.
func (c *Chain) freeRAM(name antelope.Name) int64 {
	if name == c.Dialect.Prods() {
		return 2 * (ram.PerPermission + ram.PerLevel)
	}
	return 0
}
