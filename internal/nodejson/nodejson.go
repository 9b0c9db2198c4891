// Package nodejson holds the habits of nodeos's JSON that package json lacks.
package nodejson

import (
	"math"
	"strconv"
)

// List makes a nil slice print as [], since nodes and clients refuse null.
func List[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}

// AppendUint quotes what does not fit 32 bits, as nodeos does for JavaScript's sake.
func AppendUint(b []byte, v uint64) []byte {
	if v > math.MaxUint32 {
		return append(strconv.AppendUint(append(b, '"'), v, 10), '"')
	}
	return strconv.AppendUint(b, v, 10)
}

// AppendInt never quotes a negative number, however large; nor does nodeos.
func AppendInt(b []byte, v int64) []byte {
	if v < 0 {
		return strconv.AppendInt(b, v, 10)
	}
	return AppendUint(b, uint64(v))
}
