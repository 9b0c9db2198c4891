// Package wallet keeps private keys in files encrypted with age.
//
// A wallet NAME is the file NAME.age. Beside it, NAME.keys lists the public
// keys in the clear, so that the passphrase is needed only to sign. That list is
// a cache: it is believed only for the exact file that it names, and is rebuilt
// when the wallet is next opened.
package wallet

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/lockedfile"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/atomicfile"
)

// DefaultName is the wallet that commands use unless told otherwise.
const DefaultName = "default"

const extension = ".age"

// Dir returns the folder that holds the user's wallets.
func Dir() (string, error) {
	home := os.Getenv("TOPI_HOME")
	if home == "" {
		config, err := os.UserConfigDir()
		if err != nil {
			return "", fmt.Errorf("there is no place for a wallet (%w): set TOPI_HOME", err)
		}
		home = filepath.Join(config, "topi")
	}
	return filepath.Join(home, "wallets"), nil
}

// A Wallet is one file of keys, which need not exist yet.
type Wallet struct {
	Name string
	Path string
}

var validName = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.-]{0,63}$`)

// In returns the wallet with that name in a folder.
func In(dir, name string) (Wallet, error) {
	if !validName.MatchString(name) {
		return Wallet{}, fmt.Errorf("%q cannot name a wallet: use up to 64 letters, digits, '_', '.' and '-'", name)
	}
	return Wallet{name, filepath.Join(dir, name+extension)}, nil
}

// List returns the wallets in a folder, in order of name.
func List(dir string) ([]Wallet, error) {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var wallets []Wallet
	for _, e := range entries {
		name, ok := strings.CutSuffix(e.Name(), extension)
		if w, err := In(dir, name); ok && err == nil {
			wallets = append(wallets, w)
		}
	}
	return wallets, nil
}

// Exists reports whether anything is in the wallet's place.
func (w Wallet) Exists() bool {
	_, err := os.Lstat(w.Path)
	return !errors.Is(err, fs.ErrNotExist)
}

// Create makes an empty wallet. It never replaces one.
func (w Wallet) Create(passphrase string) error {
	if err := os.MkdirAll(filepath.Dir(w.Path), 0o700); err != nil {
		return err
	}
	unlock, err := w.lock()
	if err != nil {
		return err
	}
	defer unlock()
	if w.Exists() {
		return fmt.Errorf("the wallet %s already exists, at %s", w.Name, w.Path)
	}
	return w.save(nil, passphrase)
}

// Open returns the wallet's keys.
func (w Wallet) Open(passphrase string) ([]antelope.PrivateKey, error) {
	sealed, err := readFile(w.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, w.Missing()
	} else if err != nil {
		return nil, err
	}
	keys, err := unseal(sealed, passphrase)
	if err != nil {
		return nil, fmt.Errorf("the wallet %s (%s) cannot be opened: %w", w.Name, w.Path, err)
	}
	if listed, ok := w.PublicKeys(); !ok || !slices.Equal(listed, publicKeys(keys)) {
		w.saveIndex(sealed, keys)
	}
	return keys, nil
}

// A MissingError says that a wallet does not exist.
type MissingError struct{ Wallet }

func (e MissingError) Error() string { return "there is no wallet at " + e.Path }

// Missing returns the wallet's [MissingError].
func (w Wallet) Missing() error { return MissingError{w} }

// Update replaces the keys with what change makes of them. Other writers wait,
// and a reader sees the old file or the new one.
func (w Wallet) Update(passphrase string, change func([]antelope.PrivateKey) ([]antelope.PrivateKey, error)) error {
	if !w.Exists() {
		return w.Missing()
	}
	unlock, err := w.lock()
	if err != nil {
		return err
	}
	defer unlock()
	keys, err := w.Open(passphrase)
	if err != nil {
		return err
	}
	if keys, err = change(keys); err != nil {
		return err
	}
	return w.save(keys, passphrase)
}

func (w Wallet) beside(suffix string) string { return strings.TrimSuffix(w.Path, extension) + suffix }

func (w Wallet) lock() (unlock func(), err error) {
	return lockedfile.MutexAt(w.beside(".lock")).Lock()
}

func (w Wallet) save(keys []antelope.PrivateKey, passphrase string) error {
	sealed, err := seal(keys, passphrase)
	if err != nil {
		return err
	}
	if err := atomicfile.Private.Save(w.Path, sealed); err != nil {
		return fmt.Errorf("saving the wallet %s: %w", w.Name, err)
	}
	w.saveIndex(sealed, keys)
	return nil
}

type index struct {
	Version int                  `json:"version"`
	Wallet  antelope.Checksum256 `json:"wallet_sha256"`
	Keys    []antelope.PublicKey `json:"public_keys"`
}

// saveIndex may fail, as on a read-only disk: the wallet works without.
func (w Wallet) saveIndex(sealed []byte, keys []antelope.PrivateKey) {
	if text, err := json.MarshalIndent(index{formatVersion, sha256.Sum256(sealed), publicKeys(keys)}, "", "  "); err == nil {
		_ = atomicfile.Private.Save(w.beside(".keys"), append(text, '\n'))
	}
}

// PublicKeys lists the wallet's keys without opening it, if that is possible.
func (w Wallet) PublicKeys() (keys []antelope.PublicKey, ok bool) {
	var list index
	text, err := readFile(w.beside(".keys"))
	if err != nil || json.Unmarshal(text, &list) != nil || list.Version != formatVersion {
		return nil, false
	}
	if sealed, err := readFile(w.Path); err != nil || sha256.Sum256(sealed) != list.Wallet {
		return nil, false
	}
	return list.Keys, true
}

func publicKeys(keys []antelope.PrivateKey) []antelope.PublicKey {
	public := make([]antelope.PublicKey, len(keys))
	for i, k := range keys {
		public[i] = k.Public()
	}
	return public
}
