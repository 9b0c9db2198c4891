package store

import (
	"errors"
	"math/rand/v2"
	"sync"
	"testing"
)

// baseOf returns a reader that holds pairs of keys and values.
func baseOf(t *testing.T, pairs ...string) Reader {
	s := open(t, Options{})
	set(t, s, pairs...)
	v, err := s.Snapshot()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(v.Close)
	return v
}

func TestStoreOverABaseAgreesWithAMap(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 2))
		model := map[string]string{}
		var pairs []string
		for range 50 {
			key, value := string(randomKey(rng)), randomValue(rng)
			model[key], pairs = value, append(pairs, key, value)
		}
		exercise(t, rng, open(t, Options{Base: baseOf(t, pairs...)}), model)
	}
}

var errAway = errors.New("away")

// patchy cannot read the keys from "x" on.
type patchy struct{ Reader }

func (p patchy) Get(key []byte) ([]byte, error) {
	if string(key) >= "x" {
		return nil, errAway
	}
	return p.Reader.Get(key)
}

func (p patchy) Scan(lo, hi []byte, way Direction, visit func(key, value []byte) error) error {
	if string(hi) > "x" {
		return errAway
	}
	return p.Reader.Scan(lo, hi, way, visit)
}

func TestFailuresOfABaseAreToldFromAVisitors(t *testing.T) {
	s := open(t, Options{Base: patchy{baseOf(t, "a", "1")}})
	mine := errors.New("mine")
	fail := func(_, _ []byte) error { return mine }
	_, _ = s.Update(func(o *Overlay) error {
		if err := o.Scan(nil, []byte("b"), Ascending, fail); !errors.Is(err, mine) || FromBase(err) || o.Unread() != nil {
			t.Errorf("a visitor's error became %#v", err)
		}
		_, errGet := o.Get([]byte("y"))
		noted := o.Unread()
		errScan := o.Scan(nil, nil, Ascending, fail)
		for _, err := range []error{errGet, noted, errScan, o.Unread()} {
			if !FromBase(err) || !errors.Is(err, errAway) {
				t.Errorf("the base's error became %#v", err)
			}
		}
		if err := o.Unread(); err != nil {
			t.Errorf("%v is reported twice", err)
		}
		return nil
	})
}

func TestRevertDoesNotAskTheBase(t *testing.T) {
	s := open(t, Options{Base: patchy{baseOf(t)}})
	saved, _ := s.Save()
	defer saved.Close()
	set(t, s, "y", "1")
	if err := s.Revert(saved, func() {}); err != nil {
		t.Fatal(err)
	}
	v, _ := s.Snapshot()
	defer v.Close()
	if value, err := v.Get([]byte("y")); !FromBase(err) {
		t.Errorf("a key that was unknown when saved is now %q, %v", value, err)
	}
}

func TestRevertGetsItsTurnAmongBusyWriters(t *testing.T) {
	s := open(t, Options{})
	saved, _ := s.Save()
	defer saved.Close()
	reverts := 0 // only the single writer touches it
	var writers sync.WaitGroup
	for range 4 {
		writers.Go(func() {
			for more := true; more; {
				_, _ = s.Update(func(o *Overlay) error {
					if more = reverts < 20; more {
						o.Set([]byte("k"), nil)
					}
					return nil
				})
			}
		})
	}
	for range 20 {
		if err := s.Revert(saved, func() { reverts++ }); err != nil {
			t.Error(err)
		}
	}
	writers.Wait()
	wantContents(t, s)
}

func TestOnlyMemoryHasABaseOrIsSaved(t *testing.T) {
	if _, err := Open(Options{Dir: t.TempDir(), Base: baseOf(t)}); err == nil {
		t.Error("a directory took a base")
	}
	if _, err := open(t, Options{Dir: t.TempDir()}).Save(); err == nil {
		t.Error("a directory was saved")
	}
}
