package wire

import (
	"encoding/hex"
	"math/big"
	"slices"

	"golang.org/x/crypto/ripemd160" //nolint:staticcheck // the protocol's checksum
)

// Hex is bytes that JSON holds as hexadecimal text.
type Hex []byte

func (h Hex) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

func (h *Hex) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

// signatureText writes SIG_K1_… and its like: the bytes and their checksum, in base 58.
func signatureText(keyType string, signature []byte) string {
	hash := ripemd160.New()
	hash.Write(signature)
	hash.Write([]byte(keyType))
	checksum := hash.Sum(nil)[:4]
	return "SIG_" + keyType + "_" + base58(slices.Concat(signature, checksum))
}

// base58Digit translates the digits of math/big into Bitcoin's.
var base58Digit = func() (table [128]byte) {
	const (
		bigDigits     = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUV"
		bitcoinDigits = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"
	)
	for i, digit := range bigDigits {
		table[digit] = bitcoinDigits[i]
	}
	return table
}()

// base58 encodes bytes that do not start with zero.
func base58(raw []byte) string {
	text := new(big.Int).SetBytes(raw).Append(nil, 58)
	for i, digit := range text {
		text[i] = base58Digit[digit]
	}
	return string(text)
}
