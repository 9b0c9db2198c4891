package keosd

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha512"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/input"
)

// ErrPassword means that the password does not open a keosd wallet.
var ErrPassword = errors.New("the password is wrong")

// A File is a keosd wallet, NAME.wallet, still encrypted.
type File struct{ sealed antelope.Bytes }

// IsFile tells a keosd wallet from a list of keys.
func IsFile(text []byte) bool { return bytes.Contains(text, []byte("cipher_keys")) }

// ReadFile reads a wallet's JSON, however it was saved.
func ReadFile(data []byte) (File, error) {
	text, err := input.JSON(data)
	if err != nil {
		return File{}, err
	}
	var file struct {
		Sealed antelope.Bytes `json:"cipher_keys"`
	}
	if err := json.Unmarshal(text, &file); err != nil {
		return File{}, fmt.Errorf("cipher_keys: %w", input.JSONError(err))
	}
	if len(file.Sealed) <= sha512.Size || len(file.Sealed)%aes.BlockSize != 0 {
		return File{}, errors.New("its cipher_keys are cut short")
	}
	return File{file.Sealed}, nil
}

// Keys decrypts the wallet. It is in AES-256-CBC, whose key and IV are the start of
// the password's SHA-512. Inside are that hash again, and pairs of public and private keys.
func (f File) Keys(password string) ([]antelope.PrivateKey, error) {
	hash := sha512.Sum512([]byte(password))
	block, err := aes.NewCipher(hash[:32])
	if err != nil {
		return nil, err
	}
	plain := make([]byte, len(f.sealed))
	cipher.NewCBCDecrypter(block, hash[32:48]).CryptBlocks(plain, f.sealed)
	pairs, right := bytes.CutPrefix(plain, hash[:])
	if !right {
		return nil, ErrPassword
	}
	return readPairs(pairs)
}

// readPairs checks each private key against its public one, since the cipher does not notice damage.
func readPairs(data []byte) (keys []antelope.PrivateKey, _ error) {
	const secretSize = 32
	d := antelope.NewDecoder(data)
	for i := range d.Count(1 + secretSize) {
		public, keyType, secret := d.PublicKey(), antelope.KeyType(d.Uint8()), d.Raw(secretSize)
		if d.Err() != nil {
			break
		}
		key, err := antelope.NewPrivateKey(keyType, [secretSize]byte(secret))
		if err != nil || key.Public() != public {
			return nil, fmt.Errorf("it is damaged: key %d does not match its public key", i+1)
		}
		keys = append(keys, key)
	}
	padding := d.Raw(d.Len())
	if n := len(padding); d.Err() != nil || n > aes.BlockSize || !bytes.Equal(padding, bytes.Repeat([]byte{byte(n)}, n)) {
		return nil, errors.New("it is damaged: its list of keys cannot be read")
	}
	return keys, nil
}
