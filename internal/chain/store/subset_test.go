package store

import (
	"errors"
	"testing"
)

func TestWhatASubsetLeavesOutIsAnErrorAndNeverAbsent(t *testing.T) {
	subset := &Subset{Without: []byte("m"), Except: [][]byte{[]byte("mk")}}
	db, err := Temporary(t.Context(), func(b *Bulk) error {
		for _, key := range []string{"a", "ma", "mk1", "mk2", "mz", "n"} {
			subset.Writer(b).Set([]byte(key), []byte(key))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	scan := func(r Reader, lo, hi string) (keys string, err error) {
		var end []byte
		if hi != "" {
			end = []byte(hi)
		}
		err = r.Scan([]byte(lo), end, Ascending, func(key, _ []byte) error {
			keys += string(key) + " "
			return nil
		})
		return keys, err
	}
	if stored, err := scan(db.Latest(), "", ""); stored != "a mk1 mk2 n " || err != nil {
		t.Errorf("the store holds %q (%v)", stored, err)
	}

	const refused = "refused"
	r := subset.Reader(db.Latest())
	for _, c := range []struct{ lo, hi, want string }{
		{"", "m", "a "}, {"n", "", "n "}, {"mk", "ml", "mk1 mk2 "}, {"mk2", "mk3", "mk2 "}, {"mz", "ma", ""},
		{"", "", refused}, {"a", "m\x00", refused}, {"mj", "ml", refused}, {"mk", "ml\x00", refused}, {"mk", "", refused}, {"mz", "o", refused},
	} {
		got, err := scan(r, c.lo, c.hi)
		if errors.Is(err, ErrLeftOut) {
			got += refused
		}
		if got != c.want {
			t.Errorf("from %q to %q it gives %q (%v), want %q", c.lo, c.hi, got, err, c.want)
		}
	}
	for key, want := range map[string]error{"a": nil, "b": nil, "mk1": nil, "mk9": nil, "m": ErrLeftOut, "ma": ErrLeftOut, "mb": ErrLeftOut} {
		if _, err := r.Get([]byte(key)); !errors.Is(err, want) {
			t.Errorf("%q gives %v, want %v", key, err, want)
		}
	}
}
