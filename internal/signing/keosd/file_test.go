package keosd

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/words"
)

// The fixture is what keosd of Spring 1.2.2 wrote for the development key and a new R1 key.
func fixture() (text []byte, password string) {
	return testkit.Must(os.ReadFile("testdata/default.wallet")), strings.Trim(string(testkit.Must(os.ReadFile("testdata/password.txt"))), "\"\r\n")
}

func TestWalletFile(t *testing.T) {
	text, password := fixture()
	file := testkit.Must(ReadFile(append([]byte("\ufeff"), strings.ReplaceAll(string(text), "\n", "\r\n")...)))
	keys := words.Each(testkit.Must(file.Keys(password)), func(k antelope.PrivateKey) string { return k.Public().String() })
	if !slices.Equal(keys, []string{antelope.DevelopmentKey().Public().String(), "PUB_R1_7z6rMNp6hwPsDFjK4ccasFjAs5P19XMhD8adPie2LYjCmUceUR"}) {
		t.Errorf("it holds %v", keys)
	}
	if _, err := file.Keys(password + "x"); !errors.Is(err, ErrPassword) {
		t.Errorf("with another password: %v", err)
	}
}

// The cipher has no check of its own, so a damaged file must not give other keys or fewer.
func TestDamageIsNoticed(t *testing.T) {
	text, password := fixture()
	whole := testkit.Must(ReadFile(text)).sealed
	for at := range whole {
		flipped := slices.Clone(whole)
		flipped[at] ^= 4
		if _, err := (File{flipped}).Keys(password); err == nil {
			t.Errorf("a flip in byte %d went unnoticed", at)
		}
		if _, err := (File{whole[:at/16*16]}).Keys(password); err == nil {
			t.Errorf("a cut at byte %d went unnoticed", at)
		}
	}
}

func FuzzFile(f *testing.F) {
	text, password := fixture()
	f.Add(text, append(antelope.DevelopmentKey().Public().Append([]byte{1}), make([]byte, 33)...))
	f.Fuzz(func(t *testing.T, text, pairs []byte) {
		if file, err := ReadFile(text); err == nil {
			_, _ = file.Keys(password)
		}
		if keys, err := readPairs(pairs); err == nil && len(keys)*66 > len(pairs) {
			t.Errorf("%d keys in %d bytes", len(keys), len(pairs))
		}
	})
}
