package ledger

import (
	"errors"
	"slices"

	"github.com/topi-auth/topi/internal/chain/store"
)

// records is a store.Writer for a few keys. Once it is filled, any number of goroutines may read it.
type records map[string][]byte

func (r records) Get(k []byte) ([]byte, error) { return r[string(k)], nil }
func (r records) Set(k, value []byte)          { r[string(k)] = value }
func (r records) Delete(k []byte)              { delete(r, string(k)) }

func (r records) Scan(lo, hi []byte, way store.Direction, visit func(k, value []byte) error) error {
	var keys []string
	for k := range r {
		if k >= string(lo) && (hi == nil || k < string(hi)) {
			keys = append(keys, k)
		}
	}
	slices.Sort(keys)
	if way == store.Descending {
		slices.Reverse(keys)
	}
	for _, k := range keys {
		if err := visit([]byte(k), r[k]); errors.Is(err, store.ErrStop) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return nil
}
