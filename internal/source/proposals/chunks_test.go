package proposals

import (
	"testing"

	"github.com/topi-auth/topi/antelope"
)

// FuzzTail checks that no chain but today's Wire is taken to have chunks.
func FuzzTail(f *testing.F) {
	f.Add(append(make([]byte, 10), append([]byte{1}, make([]byte, 39)...)...))
	f.Fuzz(func(t *testing.T, row []byte) {
		today, _ := readTail(antelope.WireCurrent, row)
		classic, _ := readTail(antelope.Wire, row)
		if classic.chunks > 0 || classic.absent != today.absent {
			t.Errorf("classic Wire reads %+v, and today's %+v", classic, today)
		}
	})
}
