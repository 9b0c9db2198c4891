package tables

import (
	"math"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
)

// OfContract visits a contract's tables in every scope, those of secondary indexes too.
func OfContract(r store.Reader, contract antelope.Name, visit func(Table) error) error {
	first, last := ID{Code: contract}, ID{contract, math.MaxUint64, math.MaxUint64}
	return r.Scan(first.headerKey(), store.After(last.headerKey()), store.Ascending, func(key, value []byte) error {
		table, err := decodeHeader(key, value)
		if err != nil {
			return err
		}
		return visit(table)
	})
}
