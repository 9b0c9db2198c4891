package antelope

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"golang.org/x/crypto/ripemd160" //nolint:staticcheck // the key formats fix the hash

	"github.com/topi-auth/topi/internal/limits"
)

// Base58 is converted ten digits at a time on 64-bit limbs, since every
// signature that a node receives goes through it.
const (
	base58Alphabet = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"
	base58Group    = 10
	base58Radix    = 430804206899405824 // 58^10
	base58Longest  = (limits.WebAuthnBytes + 128) * 137 / 100
)

// base58Values holds each digit's value plus one.
var base58Values = func() (values [256]uint8) {
	for i := range len(base58Alphabet) {
		values[base58Alphabet[i]] = uint8(i + 1)
	}
	return values
}()

func appendBase58(b, data []byte) []byte {
	for ; len(data) > 0 && data[0] == 0; data = data[1:] {
		b = append(b, base58Alphabet[0])
	}
	var buf [12]uint64
	limbs := buf[:0] // most significant first
	for i, c := range data {
		if i == 0 || (len(data)-i)%8 == 0 {
			limbs = append(limbs, 0)
		}
		limbs[len(limbs)-1] = limbs[len(limbs)-1]<<8 | uint64(c)
	}
	start := len(b)
	for len(limbs) > 0 {
		var group uint64
		for i := range limbs {
			limbs[i], group = bits.Div64(group, limbs[i], base58Radix)
		}
		if limbs[0] == 0 {
			limbs = limbs[1:]
		}
		for i := 0; i < base58Group && (group > 0 || len(limbs) > 0); i++ {
			b = append(b, base58Alphabet[group%58])
			group /= 58
		}
	}
	slices.Reverse(b[start:])
	return b
}

// decodeBase58 appends the bytes that s spells to b. Its errors never quote s,
// which may be a private key.
func decodeBase58(b []byte, s string) ([]byte, error) {
	if len(s) > base58Longest {
		return nil, errors.New("it is too long")
	}
	at := 0
	for ; at < len(s) && s[at] == base58Alphabet[0]; at++ {
		b = append(b, 0)
	}
	var buf [12]uint64
	limbs := buf[:0] // least significant first
	for at < len(s) {
		carry, scale := uint64(0), uint64(1)
		for end := min(at+base58Group, len(s)); at < end; at++ {
			v := base58Values[s[at]]
			if v == 0 {
				return nil, fmt.Errorf("character %d after the prefix is not base58 (letters and digits but 0, O, I and l)", at+1)
			}
			carry, scale = carry*58+uint64(v-1), scale*58
		}
		for i, limb := range limbs {
			hi, lo := bits.Mul64(limb, scale)
			limbs[i], carry = bits.Add64(lo, carry, 0)
			carry += hi
		}
		if carry > 0 {
			limbs = append(limbs, carry)
		}
	}
	for i, limb := range slices.Backward(limbs) {
		size := 8
		if i == len(limbs)-1 {
			size = (bits.Len64(limb) + 7) / 8
		}
		for shift := 8 * (size - 1); shift >= 0; shift -= 8 {
			b = append(b, byte(limb>>shift))
		}
	}
	return b, nil
}

// checksum is the first four bytes of ripemd160(data, typeName). The legacy
// spellings have no type name.
func checksum(data []byte, typeName string) [4]byte {
	h := ripemd160.New()
	h.Write(data)
	h.Write([]byte(typeName))
	var sum [ripemd160.Size]byte
	return [4]byte(h.Sum(sum[:0]))
}

var errChecksum = errors.New("its checksum does not match, so a character is wrong or missing")

func appendChecked(b, data []byte, typeName string) []byte {
	sum := checksum(data, typeName)
	return appendBase58(b, append(data[:len(data):len(data)], sum[:]...))
}

func decodeChecked(s, typeName string) ([]byte, error) {
	raw, err := decodeBase58(make([]byte, 0, 72), s)
	if err != nil {
		return nil, err
	}
	end := len(raw) - 4
	if end < 0 || checksum(raw[:end], typeName) != [4]byte(raw[end:]) {
		return nil, errChecksum
	}
	return raw[:end], nil
}
