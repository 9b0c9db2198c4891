package store

import (
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/limits"
)

func TestWriterReadsEachDurableChange(t *testing.T) {
	s, key := open(t, Options{}), []byte("k")
	large := strings.Repeat("x", limits.RecentRecordBytes)
	before := ""
	for _, value := range []string{"a", "b", large, "c", "", "d", ""} { // "" deletes
		commit, err := s.Update(func(o *Overlay) error {
			got, err := o.Get(key)
			if string(got) != before || (got == nil) != (before == "") {
				t.Errorf("read %.10q, want %.10q", got, before)
			}
			o.Delete(key)
			if value != "" {
				o.Set(key, []byte(value))
			}
			return err
		})
		if err != nil || commit.Wait(t.Context()) != nil {
			t.Fatal(err, commit.err)
		}
		before = value
	}
}

func TestOnlySmallRecordsAreRemembered(t *testing.T) {
	for size, want := range map[int]int{limits.RecentRecordBytes - 1: 1, limits.RecentRecordBytes: 2} {
		var r recent
		loads := 0
		for range 2 {
			value, err := r.get([]byte("k"), func([]byte) ([]byte, error) { loads++; return make([]byte, size), nil })
			if err != nil || len(value) != size {
				t.Fatal(len(value), err)
			}
		}
		if loads != want {
			t.Errorf("a value of %d bytes was loaded %d times, want %d", size, loads, want)
		}
	}
}
