package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/topi-auth/topi/internal/testkit"
)

// ownTemp gives the test a place for temporary files, and returns how to list it.
func ownTemp(t *testing.T) func() []os.DirEntry {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
	return func() []os.DirEntry { return testkit.Must(os.ReadDir(dir)) }
}

func TestSorterIsAStableSort(t *testing.T) {
	for _, budget := range []int{1, 3000, 1 << 30} {
		random := rand.New(rand.NewPCG(1, 2))
		s := &Sorter{scratch: &scratch{dir: t.TempDir()}, budget: budget}
		var want [][2][]byte
		for i := range 500 {
			key, value := make([]byte, random.IntN(20)), fmt.Append(nil, i)
			if len(key) > 0 {
				key[random.IntN(len(key))] = byte(random.IntN(3))
			}
			if i%100 == 0 {
				value = bytes.Repeat(value, runBufferBytes)
			}
			s.Add(key, value)
			want = append(want, [2][]byte{key, value})
		}
		slices.SortStableFunc(want, func(a, b [2][]byte) int { return bytes.Compare(a[0], b[0]) })
		for range 2 {
			sorted := s.Sorted()
			for i, w := range want {
				if !sorted.Next() || !bytes.Equal(sorted.Key, w[0]) || !bytes.Equal(sorted.Value, w[1]) {
					t.Fatalf("with a budget of %d, record %d is %x (%v), want %x", budget, i, sorted.Key, sorted.Err(), w[0])
				}
			}
			if sorted.Next() || sorted.Err() != nil {
				t.Fatalf("it goes on, or ends with %v", sorted.Err())
			}
		}
		s.Close()
	}
}

// spilling sets more than its sorter may hold, and then returns outcome.
func spilling(outcome error) func(*Bulk) error {
	return func(b *Bulk) error {
		b.writes.budget = 1000
		for i := 300; i > 0; i-- {
			b.Set(fmt.Appendf(nil, "key %03d", i), fmt.Append(nil, i))
		}
		return outcome
	}
}

func wantFilled(t *testing.T, s *Store) {
	t.Helper()
	if value, err := s.Latest().Get([]byte("key 123")); string(value) != "123" || s.Seq() != 1 {
		t.Errorf("the store has %q (%v) at %+v", value, err, s.Position())
	}
}

func TestATemporaryStoreLeavesNothing(t *testing.T) {
	left := ownTemp(t)
	small := testkit.Must(Temporary(t.Context(), func(b *Bulk) error { b.Set([]byte("key 123"), []byte("123")); return nil }))
	defer small.Close()
	wantFilled(t, small)
	if small.Dir() != "" || len(left()) > 0 {
		t.Errorf("a small store is in %q, and made %v", small.Dir(), left())
	}

	large := testkit.Must(Temporary(t.Context(), spilling(nil)))
	failed := errors.New("failed")
	if _, err := Temporary(t.Context(), spilling(failed)); !errors.Is(err, failed) {
		t.Error(err)
	}
	wantFilled(t, large)
	if large.Dir() == "" || len(left()) != 1 {
		t.Errorf("a large store is in %q, and the temporary files are %v", large.Dir(), left())
	}
	if err := large.Close(); err != nil || len(left()) > 0 {
		t.Errorf("closing gives %v and leaves %v", err, left())
	}
	if _, err := large.Latest().Get([]byte("key 123")); !errors.Is(err, ErrClosed) {
		t.Errorf("a read after closing gives %v", err)
	}
}

func TestWhatAKilledProcessLeftIsRemoved(t *testing.T) {
	left := ownTemp(t)
	killed := &scratch{}
	if err := errors.Join(testkit.Must(killed.create()).Close(), killed.lock.Close(), os.Mkdir(filepath.Join(os.TempDir(), "other"), 0o700)); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := testkit.Must(Open(Options{Dir: dir})).Close(); err != nil {
		t.Fatal(err)
	}
	if err := testkit.Must((&scratch{dir: filepath.Join(dir, fillingDir)}).create()).Close(); err != nil {
		t.Fatal(err)
	}

	s := testkit.Must(Open(Options{Dir: dir}))
	defer s.Close()
	if _, err := os.Stat(filepath.Join(dir, fillingDir)); err == nil {
		t.Error("the data directory still has the files of a load")
	}
	if err := s.Fill(t.Context(), spilling(nil)); err != nil {
		t.Fatal(err)
	}
	wantFilled(t, s)
	if len(left()) != 1 || left()[0].Name() != "other" {
		t.Errorf("the temporary files are %v", left())
	}
}

func TestAFillIsWholeOrAbsentAfterAPowerCut(t *testing.T) {
	disk := vfs.NewCrashableMem()
	s := testkit.Must(Open(Options{Dir: "data", FS: disk}))
	defer s.Close()
	after := func(cut *vfs.MemFS) *Store {
		again := testkit.Must(Open(Options{Dir: "data", FS: cut}))
		t.Cleanup(func() { _ = again.Close() })
		return again
	}
	var during *vfs.MemFS
	err := s.Fill(t.Context(), func(b *Bulk) error {
		b.Set([]byte("key 123"), []byte("123"))
		b.Progress = func(_, _ int64) { during = disk.CrashClone(vfs.CrashCloneCfg{}) }
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	wantFilled(t, after(disk.CrashClone(vfs.CrashCloneCfg{})))
	if empty := after(during); empty.Seq() != 0 || testkit.Must(empty.Latest().Get([]byte("key 123"))) != nil {
		t.Error("a store that was being filled is not empty")
	}
}
