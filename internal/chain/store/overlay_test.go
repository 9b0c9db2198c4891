package store

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func open(t testing.TB, o Options) *Store {
	t.Helper()
	s, err := Open(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// set commits pairs of keys and values.
func set(t testing.TB, s *Store, pairs ...string) {
	t.Helper()
	if err := trySet(s, pairs...).Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func trySet(s *Store, pairs ...string) *Commit {
	c, err := s.Update(func(o *Overlay) error {
		for pair := range slices.Chunk(pairs, 2) {
			o.Set([]byte(pair[0]), []byte(pair[1]))
		}
		return nil
	})
	if err != nil {
		return &Commit{done: settled.done, err: err}
	}
	return c
}

// contents lists the durable state as "key=value".
func contents(t testing.TB, s *Store) []string {
	t.Helper()
	v, err := s.Snapshot()
	if err != nil {
		t.Fatal(err)
	}
	defer v.Close()
	var all []string
	if err := v.Scan(nil, nil, Ascending, func(k, v []byte) error {
		all = append(all, string(k)+"="+string(v))
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	return all
}

func wantContents(t testing.TB, s *Store, want ...string) {
	t.Helper()
	if got := contents(t, s); !slices.Equal(got, want) {
		t.Fatalf("the store holds %q, want %q", got, want)
	}
}

func randomKey(rng *rand.Rand) []byte {
	key := []byte{"\x00ab\xfe"[rng.IntN(4)]}
	for range rng.IntN(3) {
		key = append(key, "\x00\x01m\xff"[rng.IntN(4)])
	}
	return key
}

// compare makes one random read of r and of the model.
func compare(t *testing.T, rng *rand.Rand, r Reader, model map[string]string) {
	t.Helper()
	key := randomKey(rng)
	value, err := r.Get(key)
	if want, ok := model[string(key)]; err != nil || ok != (value != nil) || want != string(value) {
		t.Fatalf("Get(%q) = %q, %v; want %q (%v)", key, value, err, want, ok)
	}
	var lo, hi []byte
	if rng.IntN(3) > 0 {
		lo = randomKey(rng)
	}
	if rng.IntN(3) > 0 {
		hi = randomKey(rng)
	}
	var got, want []string
	for _, k := range slices.Sorted(maps.Keys(model)) {
		if k >= string(lo) && (hi == nil || k < string(hi)) {
			want = append(want, k+"="+model[k])
		}
	}
	way := Direction(rng.IntN(2) == 0)
	if way == Descending {
		slices.Reverse(want)
	}
	limit := 1 + rng.IntN(20)
	want = want[:min(limit, len(want))]
	err = r.Scan(lo, hi, way, func(k, v []byte) error {
		if rng.IntN(40) == 0 {
			compare(t, rng, r, model)
		}
		got = append(got, string(k)+"="+string(v))
		return GoOn(len(got) < limit)
	})
	if err != nil || !slices.Equal(got, want) {
		t.Fatalf("scan [%q, %q) reverse=%v gave %q, %v; want %q", lo, hi, way, got, err, want)
	}
}

func TestOverlayAgreesWithAMap(t *testing.T) {
	for seed := range uint64(20) {
		exercise(t, rand.New(rand.NewPCG(seed, 1)), open(t, Options{}), map[string]string{})
	}
}

// exercise makes random updates, saves and reverts of s and of its model, and compares them.
func exercise(t *testing.T, rng *rand.Rand, s *Store, model map[string]string) {
	refused := errors.New("refused")
	var steps func(o *Overlay, depth int)
	steps = func(o *Overlay, depth int) {
		for range rng.IntN(12) {
			switch key, n := randomKey(rng), rng.IntN(20); {
			case n < 4:
				value := randomValue(rng)
				o.Set(key, []byte(value))
				model[string(key)] = value
			case n < 10:
				o.Delete(key)
				delete(model, string(key))
			case n == 10 && depth < 3:
				p, before := o.Savepoint(), maps.Clone(model)
				steps(o, depth+1)
				o.Rollback(p)
				model = before
			default:
				compare(t, rng, o, model)
			}
		}
	}
	var saves []Saved
	var models []map[string]string
	defer func() {
		for _, saved := range saves {
			saved.Close()
		}
	}()
	for range 300 {
		before := maps.Clone(model)
		c, err := s.Update(func(o *Overlay) error {
			steps(o, 0)
			if rng.IntN(5) == 0 {
				return refused
			}
			return nil
		})
		if errors.Is(err, refused) {
			model = before
		} else if err != nil {
			t.Fatal(err)
		}
		if len(saves) > 0 && rng.IntN(20) == 0 {
			i := rng.IntN(len(saves))
			if err := s.Revert(saves[i], func() { model = maps.Clone(models[i]) }); err != nil {
				t.Fatal(err)
			}
		}
		if rng.IntN(8) != 0 {
			continue
		}
		if err := c.Wait(t.Context()); err != nil {
			t.Fatal(err)
		}
		saved, err := s.Save()
		if err != nil {
			t.Fatal(err)
		}
		saves, models = append(saves, saved), append(models, maps.Clone(model))
		for _, i := range []int{len(saves) - 1, rng.IntN(len(saves))} {
			compare(t, rng, saves[i].snapshot, models[i])
		}
	}
}

func randomValue(rng *rand.Rand) string { return fmt.Sprint(rng.Int64() | 1<<40)[:rng.IntN(4)] }

func TestPanicLeavesNoHalfChange(t *testing.T) {
	s := open(t, Options{})
	for _, key := range []string{"", "\xffposition"} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("key %q was accepted", key)
				}
			}()
			trySet(s, "half", "1", key, "2")
		}()
	}
	set(t, s, "whole", "1")
	wantContents(t, s, "whole=1")
}

func TestPrefixEnd(t *testing.T) {
	for prefix, want := range map[string]string{"a": "b", "a\xff": "b", "ab\xff\xff": "ac", "\xff": "", "": ""} {
		if got := PrefixEnd([]byte(prefix)); string(got) != want {
			t.Errorf("PrefixEnd(%q) = %q, want %q", prefix, got, want)
		}
	}
}
