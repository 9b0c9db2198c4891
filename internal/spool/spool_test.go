package spool_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/spool"
)

func useFolder(t *testing.T, dir string) {
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
}

func TestRecordsComeBackInOrderAndLeaveNoFile(t *testing.T) {
	dir := t.TempDir()
	useFolder(t, dir)
	record := func(i int) []byte { return bytes.Repeat([]byte{byte(i)}, i%300) }
	for _, count := range []int{0, 5, limits.SpoolBytes / 40} {
		var s spool.Spool
		for i := range count {
			if err := s.Add(record(i)); err != nil {
				t.Fatal(err)
			}
		}
		for range 2 {
			read := 0
			err := s.Records(func(got []byte) error {
				if !bytes.Equal(got, record(read)) {
					return fmt.Errorf("record %d is %x", read, got)
				}
				read++
				return nil
			})
			if err != nil || read != count {
				t.Errorf("%d of %d records came back: %v", read, count, err)
			}
		}
		s.Close()
	}
	if left, err := os.ReadDir(dir); len(left) > 0 || err != nil {
		t.Errorf("%v is left (%v)", left, err)
	}
}

func TestASpoolThatLostBytesGivesNone(t *testing.T) {
	useFolder(t, filepath.Join(t.TempDir(), "missing"))
	var s spool.Spool
	defer s.Close()
	if _, err := s.Write(make([]byte, limits.SpoolBytes-1)); err != nil {
		t.Fatalf("a little needs a file: %v", err)
	}
	_, _ = s.Write([]byte{1})
	var out bytes.Buffer
	if _, err := s.WriteTo(&out); err == nil || !strings.Contains(err.Error(), "temporary files") || out.Len() > 0 {
		t.Errorf("it gives %d bytes and %v", out.Len(), err)
	}
}

func TestATableIsAMap(t *testing.T) {
	for _, keys := range []int{10, limits.SpoolKeys + 1} {
		table, err := spool.NewTable(int64(keys), 5)
		if err != nil {
			t.Fatal(err)
		}
		defer table.Close()
		key := func(i int) []byte { return fmt.Append(nil, "key ", i) }
		for i := range keys + 1 {
			if err := table.Set(key(i%keys), fmt.Sprint(i)); err != nil {
				t.Fatal(err)
			}
		}
		for i := range 2 * keys {
			want := fmt.Sprint(i)
			if i == 0 {
				want = fmt.Sprint(keys)
			} else if i >= keys {
				want = ""
			}
			if got, err := table.Get(key(i)); got != want || err != nil {
				t.Fatalf("key %d of %d has %q (%v)", i, keys, got, err)
			}
		}
	}
}
