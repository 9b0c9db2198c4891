package wallet

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"filippo.io/age"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
)

const formatVersion = 1

// WorkFactor is the scrypt cost, as a power of two, of wallets that are
// written. It is age's default, about a second; tests lower it.
var WorkFactor = 18

// ErrPassphrase means that the passphrase does not open the wallet.
var ErrPassphrase = errors.New("the passphrase is wrong")

// contents is what a wallet file decrypts to.
type contents struct {
	Version int      `json:"version"`
	Keys    []string `json:"private_keys"`
}

func seal(keys []antelope.PrivateKey, passphrase string) ([]byte, error) {
	recipient, err := age.NewScryptRecipient(passphrase)
	if err != nil {
		return nil, err
	}
	recipient.SetWorkFactor(WorkFactor)
	c := contents{Version: formatVersion, Keys: make([]string, len(keys))}
	for i, k := range keys {
		c.Keys[i] = k.Secret()
	}
	var sealed bytes.Buffer
	w, err := age.Encrypt(&sealed, recipient)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(json.NewEncoder(w).Encode(c), w.Close()); err != nil {
		return nil, err
	}
	if sealed.Len() > limits.WalletBytes {
		return nil, fmt.Errorf("a wallet cannot be larger than %d MiB", limits.WalletBytes>>20)
	}
	return sealed.Bytes(), nil
}

func unseal(sealed []byte, passphrase string) ([]antelope.PrivateKey, error) {
	identity, err := age.NewScryptIdentity(passphrase)
	if err != nil {
		return nil, err
	}
	identity.SetMaxWorkFactor(limits.WalletWorkFactor)
	r, err := age.Decrypt(bytes.NewReader(sealed), identity)
	if _, wrong := errors.AsType[*age.NoIdentityMatchError](err); wrong {
		return nil, ErrPassphrase
	} else if err != nil {
		// age's message may quote the file, and the file may be someone's keys in the clear.
		return nil, errors.New("it is damaged, or is not an age file with a passphrase of a usual cost")
	}
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return parse(text)
}

func parse(text []byte) ([]antelope.PrivateKey, error) {
	var c contents
	err := json.Unmarshal(text, &c)
	if c.Version > formatVersion {
		return nil, fmt.Errorf("it has format %d and this topi reads format %d: use a newer topi", c.Version, formatVersion)
	}
	if err != nil || c.Version < 1 {
		return nil, errors.New("what it holds is not a topi wallet")
	}
	keys := make([]antelope.PrivateKey, len(c.Keys))
	for i, secret := range c.Keys {
		if keys[i], err = antelope.ParsePrivateKey(secret); err != nil {
			return nil, fmt.Errorf("key %d: %w", i+1, err)
		}
	}
	return keys, nil
}
