package wasm

import (
	"encoding/binary"

	"github.com/topi-auth/topi/internal/chain/store"
)

// Write stores the limits as if a system contract had set them.
func (l Limits) Write(w store.Writer) {
	packed, _ := binary.Append(nil, binary.LittleEndian, l) // it has a fixed size
	w.Set([]byte(limitsKey), packed)
}
