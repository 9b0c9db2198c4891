package store

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/topi-auth/topi/internal/testkit"
)

const tableKeys = 1000

// rotted opens a store whose one large table then has a bit flipped, so many hundredths into it.
func rotted(t *testing.T, percent int) *Store {
	disk := vfs.NewMem()
	s := testkit.Must(Open(Options{Dir: "data", FS: disk}))
	t.Cleanup(func() { _ = s.Close() })
	if err := s.Fill(t.Context(), func(b *Bulk) error {
		for n := range tableKeys {
			b.Set(fmt.Appendf(nil, "key %04d", n), fmt.Append(nil, n*n*n))
		}
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	tables := testkit.Must(liveTables(s.db))
	path := "data/db/" + tables[len(tables)-1].name
	data := testkit.Must(readStart(disk, path, 1<<30))
	flip(t, disk, path, data[len(data)*percent/100:])
	return s
}

// A start reads only some tables of a large chain, so a read may be the first to meet damage.
func TestADamagedTableIsNeverServedOrTakenForAbsence(t *testing.T) {
	refused := 0
	for percent := 0; percent < 100; percent += 3 {
		s := rotted(t, percent)
		for n := 0; n < tableKeys; n += 200 {
			value, err := s.Latest().Get(fmt.Appendf(nil, "key %04d", n))
			if IsDamage(err) && IsDamage(s.Err()) {
				refused++
			} else if err != nil || string(value) != fmt.Sprint(n*n*n) {
				t.Fatalf("at %d%%, key %d reads %q, %v; the store says %v", percent, n, value, err, s.Err())
			}
		}
		if _, ok := errors.AsType[*DamageError](s.Scrub(t.Context())); !ok {
			t.Errorf("at %d%%, a scrub finds nothing", percent)
		}
	}
	if refused == 0 {
		t.Error("no read met the damage")
	}
}

func TestTheBackgroundScrubStopsWrites(t *testing.T) {
	s := rotted(t, 30)
	s.scrubLoop(t.Context(), 0)
	err := trySet(s, "a", "1").Wait(t.Context())
	if !IsDamage(err) || !strings.Contains(err.Error(), "restore a backup") {
		t.Errorf("a write gave %v", err)
	}
}
