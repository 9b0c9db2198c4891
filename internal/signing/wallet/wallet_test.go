package wallet

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
)

func init() { WorkFactor = 2 }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func add(w Wallet, label string) error {
	return w.Update("pw", func(keys []antelope.PrivateKey) ([]antelope.PrivateKey, error) {
		return append(keys, testkit.Key(label)), nil
	})
}

func create(t *testing.T, labels ...string) Wallet {
	w, err := In(filepath.Join(t.TempDir(), "wallets"), DefaultName)
	check(t, errors.Join(err, w.Create("pw")))
	for _, label := range labels {
		check(t, add(w, label))
	}
	return w
}

// The fixture is never rewritten: every later version must open it.
func TestFormat1Opens(t *testing.T) {
	sealed, err := os.ReadFile("testdata/format1.age")
	check(t, err)
	keys, err := unseal(sealed, "format one")
	check(t, err)
	if len(keys) != 2 || keys[0].Public() != testkit.Key("fixture").Public() || keys[1].Public().Type() != antelope.R1 {
		t.Errorf("got %v", keys)
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	if _, err := parse([]byte(`{"private_keys":{"of":"another shape"},"version":2}`)); err == nil || !strings.Contains(err.Error(), "newer topi") {
		t.Errorf("got %v", err)
	}
}

func TestFilesArePrivate(t *testing.T) {
	w := create(t, "a")
	for _, path := range []string{w.Path, w.beside(".keys")} {
		data, err := os.ReadFile(path)
		check(t, err)
		info, err := os.Stat(path)
		check(t, err)
		if bytes.Contains(data, []byte("PVT_")) || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("%s has mode %s and holds %q", path, info.Mode(), data)
		}
	}
}

func TestFailuresLoseNothing(t *testing.T) {
	w := create(t, "a")
	before, _ := os.ReadFile(w.Path)
	if w.Create("other") == nil {
		t.Error("a wallet was created over another")
	}
	if err := w.Update("wrong", nil); !errors.Is(err, ErrPassphrase) {
		t.Errorf("got %v", err)
	}
	if after, _ := os.ReadFile(w.Path); !bytes.Equal(before, after) {
		t.Error("the file changed")
	}
	for _, damaged := range [][]byte{nil, before[:len(before)-1], []byte(testkit.Key("a").Secret() + "\n")} {
		check(t, os.WriteFile(w.Path, damaged, 0o600))
		err := add(w, "b")
		if after, _ := os.ReadFile(w.Path); err == nil || !strings.Contains(err.Error(), "damaged") || strings.Contains(err.Error(), "PVT_") || !bytes.Equal(after, damaged) {
			t.Errorf("got %v", err)
		}
	}
	if _, err := In("wallets", "../elsewhere"); err == nil {
		t.Error("a path was taken as a name")
	}
}

func TestWritersTakeTurns(t *testing.T) {
	w := create(t)
	var writers sync.WaitGroup
	for i := range 12 {
		writers.Go(func() {
			if err := add(w, fmt.Sprint(i)); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	if keys, err := w.Open("pw"); err != nil || len(keys) != 12 {
		t.Errorf("got %d keys, %v", len(keys), err)
	}
}

func TestRingAsksOnlyWhenItMust(t *testing.T) {
	w, asked := create(t, "a"), 0
	a, b := testkit.Key("a").Public(), testkit.Key("b").Public()
	ring := func() *Ring {
		return NewRing([]Wallet{w}, func(Wallet) (string, error) { asked++; return "pw", nil })
	}
	r := ring()
	keys, err := r.PublicKeys(t.Context())
	if _, missing := r.PrivateKey(b); err != nil || !slices.Equal(keys, []antelope.PublicKey{a}) || missing == nil || asked != 0 {
		t.Fatalf("got %v, %v, %v after asking %d times", keys, err, missing, asked)
	}
	for range 2 {
		if key, err := r.PrivateKey(a); err != nil || key.Public() != a || asked != 1 {
			t.Fatalf("got %v, %v after asking %d times", key, err, asked)
		}
	}

	// A wallet restored over this one is not described by the old list.
	restored, _ := os.ReadFile(create(t, "b").Path)
	check(t, os.WriteFile(w.Path, restored, 0o600))
	if keys, err := ring().PublicKeys(t.Context()); err != nil || !slices.Equal(keys, []antelope.PublicKey{b}) || asked != 2 {
		t.Fatalf("got %v, %v after asking %d times", keys, err, asked)
	}

	// Nor does an edited list get as far as a signature.
	w.saveIndex(restored, []antelope.PrivateKey{testkit.Key("a"), testkit.Key("b")})
	if _, err := ring().PrivateKey(b); err == nil {
		t.Error("a list with a key too many was believed")
	}
	_, err = ring().PrivateKey(b)
	check(t, err)
}

func FuzzContents(f *testing.F) {
	f.Add([]byte(`{"version":1,"private_keys":["` + testkit.Key("a").Secret() + `"]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		if _, err := parse(text); err != nil && strings.Contains(err.Error(), testkit.Key("a").Secret()[7:30]) {
			t.Fatalf("the error shows a key: %v", err)
		}
	})
}
