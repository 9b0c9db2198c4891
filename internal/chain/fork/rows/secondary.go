package rows

import (
	"errors"

	"github.com/topi-auth/topi/internal/chain/tables"
)

var errSecondary = errors.New("no entry can be read")

func errUnplaced(uint64) error     { return errSecondary }
func unused(tables.Kind) []stretch { return nil }

func (l *lookup) fillSecondary(tables.Index, stretch) error { return errSecondary }

func (l *lookup) entry(tables.Index, uint64) (tables.Row, bool, error) {
	return tables.Row{}, false, errSecondary
}
