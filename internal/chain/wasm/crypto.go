package wasm

import (
	"bytes"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha3"
	"crypto/sha512"
	"hash"
	"math/big"

	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
	"golang.org/x/crypto/ripemd160" //nolint:staticcheck // contracts ask for this hash by name
	keccak "golang.org/x/crypto/sha3"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/fault"
)

func cryptoFunctions() hostFunctions {
	functions := hostFunctions{
		"recover_key":        {"iiiii:i", anyone, recoverKey},
		"assert_recover_key": {"iiiii", anyone, void(assertRecoverKey)},
		"k1_recover":         {"iiiiii:i", anyone, k1Recover},
		"blake2_f":           {"iiiiiiiiiiii:i", anyone, blake2F},
		"mod_exp":            {"iiiiiiii:i", anyone, modExp},
		"sha3": {"iiiii", anyone, void(func(r *run, a args) {
			var h hash.Hash = sha3.New256()
			if a.i32(4) == 1 {
				h = keccak.NewLegacyKeccak256()
			}
			copy(r.buffer(a, 2), r.sum(h, a))
		})},
	}
	for name, newHash := range map[string]func() hash.Hash{
		"sha1": sha1.New, "sha256": sha256.New, "sha512": sha512.New, "ripemd160": ripemd160.New,
	} {
		size := uint32(newHash().Size())
		functions[name] = hostFunction{"iii", anyone, void(func(r *run, a args) {
			copy(r.bytes(a.u32(2), size), r.sum(newHash(), a))
		})}
		functions["assert_"+name] = hostFunction{"iii", anyone, void(func(r *run, a args) {
			if !bytes.Equal(r.bytes(a.u32(2), size), r.sum(newHash(), a)) {
				r.check(contracts.HashMismatch())
			}
		})}
	}
	return functions
}

// sum hashes the range given by the first two arguments.
func (r *run) sum(h hash.Hash, a args) []byte {
	data := r.buffer(a, 0)
	r.spend(int64(len(data)+h.BlockSize()) * costPerHashedByte)
	h.Write(data)
	return h.Sum(nil)
}

// signer is the key behind the digest and the signature in the first three
// arguments.
func (r *run) signer(a args) antelope.PublicKey {
	digest := antelope.Checksum256(r.bytes(a.u32(0), sha256.Size))
	signature := decode(r, r.buffer(a, 1), (*antelope.Decoder).Signature)
	if !r.call.Dialect.Supports(signature.Type()) {
		r.failf(fault.UnactivatedSignatureType, "%s was given a signature of type %s, which this chain does not use", r.function, signature.Type())
	}
	r.spend(costRecovery)
	if signature.Type() != antelope.K1 {
		r.spend(2 * costRecovery)
	}
	key, err := signature.RecoverAnyForm(digest)
	if err != nil {
		r.failf(fault.Assert, "%s: %w", r.function, err)
	}
	return key
}

func recoverKey(r *run, a args) uint64 {
	buffer, key := r.buffer(a, 3), r.signer(a)
	packed := key.Append(nil)
	// A WebAuthn key has no fixed size, so a contract may learn it from a first try.
	if needed := len(packed); len(buffer) < needed && (key.Type() != antelope.WA || len(buffer) < 33) {
		r.failf(fault.OutOfRange, "recover_key needs %d bytes for the key and was given %d", needed, len(buffer))
	}
	copy(buffer, packed)
	return fromInt(len(packed))
}

func assertRecoverKey(r *run, a args) {
	if expected := decode(r, r.buffer(a, 3), (*antelope.Decoder).PublicKey); r.signer(a) != expected {
		r.failf(fault.CryptoAPI, "Error expected key different than recovered key")
	}
}

// The results of the functions that report failure to the contract.
const (
	succeeded = 0
	failed    = 1<<32 - 1
)

func k1Recover(r *run, a args) uint64 {
	signature, digest, buffer := r.buffer(a, 0), r.buffer(a, 2), r.buffer(a, 4)
	r.spend(2 * costRecovery)
	key, _, err := ecdsa.RecoverCompact(signature, digest)
	if err != nil || len(digest) != sha256.Size || len(buffer) < 65 {
		return failed
	}
	copy(buffer, key.SerializeUncompressed())
	return succeeded
}

func modExp(r *run, a args) uint64 {
	base, exponent, modulus, buffer := r.span(a, 0), r.span(a, 2), r.span(a, 4), r.buffer(a, 6)
	if len(modulus) == 0 || len(buffer) < len(modulus) {
		return failed
	}
	// One or two products of that many words for each bit of the exponent. The
	// first is paid alone, which keeps the whole from overflowing.
	words := int64(max(len(base), len(modulus))/8 + 4)
	product := 2 * words * words
	r.spend(product)
	r.spend(product * int64(8*len(exponent)))
	result := new(big.Int).SetBytes(modulus)
	if result.Sign() != 0 {
		result.Exp(new(big.Int).SetBytes(base), new(big.Int).SetBytes(exponent), new(big.Int).Set(result))
	}
	result.FillBytes(buffer[:len(modulus)])
	return succeeded
}
