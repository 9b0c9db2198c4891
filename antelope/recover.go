package antelope

import (
	"crypto/ed25519"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/crypto/sha3"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/secp256k1"
)

var (
	// ErrNotCanonical marks a signature that may be by the right key, but is in
	// a form that nodes refuse. Signing again mends it.
	ErrNotCanonical = errors.New("the signature is not canonical")

	errNoKey = errors.New("no key could have made the signature")
)

// recoveries lets concurrent callers share the lanes of one vector unit.
var recoveries = sync.OnceValue(secp256k1.NewPool)

// RecoverKeys returns the key behind each signature of a transaction, in
// order. It refuses what a node refuses: a signature that is malformed or not
// canonical, and two signatures by one key.
func RecoverKeys(digest Checksum256, signatures []Signature) ([]PublicKey, error) {
	if len(signatures) > limits.Signatures {
		return nil, fault.Transaction.Errorf("the transaction has %d signatures, over the limit of %d", len(signatures), limits.Signatures)
	}
	bad := func(i int, err error) ([]PublicKey, error) {
		return nil, fault.Assert.Errorf("signature %d: %w", i+1, err)
	}
	keys := make([]PublicKey, len(signatures))
	jobs := make([]secp256k1.Job, 0, len(signatures))
	for i, s := range signatures {
		err := s.checkForm()
		if err == nil && s.onSecp256k1() {
			jobs = append(jobs, secp256k1.Job{})
			err = s.prepare(&jobs[len(jobs)-1], digest)
		} else if err == nil {
			keys[i], err = s.RecoverAnyForm(digest)
		}
		if err != nil {
			return bad(i, err)
		}
	}
	if len(jobs) > 0 {
		recoveries().Recover(jobs)
	}
	for i, s := range signatures {
		if s.onSecp256k1() {
			if !jobs[0].OK {
				return bad(i, errNoKey)
			}
			keys[i], jobs = newPublicKey(s.Type(), jobs[0].Key[:]), jobs[1:]
		}
		if first := slices.Index(keys[:i], keys[i]); first >= 0 {
			return nil, fault.TxDuplicateSig.Errorf("signatures %d and %d are both by %s: remove one", first+1, i+1, keys[i])
		}
	}
	return keys, nil
}

// Recover returns the key that made s over digest. Over another digest it
// mostly returns some unrelated key rather than an error.
func (s Signature) Recover(digest Checksum256) (PublicKey, error) {
	if err := s.checkForm(); err != nil {
		return PublicKey{}, err
	}
	return s.RecoverAnyForm(digest)
}

// RecoverAnyForm is like Recover, but takes a K1 signature that is not
// canonical, as contracts do. Transactions must not be checked with it.
func (s Signature) RecoverAnyForm(digest Checksum256) (PublicKey, error) {
	if s.packed == "" {
		return PublicKey{}, errNoKey
	}
	data := []byte(s.packed[1:])
	switch s.Type() {
	case R1:
		return recoverR1(data, digest)
	case WA:
		return recoverWebAuthn(data, digest)
	case ED:
		if !ed25519.Verify(data[:32], edMessage(digest), data[32:]) {
			return PublicKey{}, errors.New("the ED signature does not verify under the key it carries")
		}
		return newPublicKey(ED, data[:32]), nil
	}
	var jobs [1]secp256k1.Job
	if err := s.prepare(&jobs[0], digest); err != nil {
		return PublicKey{}, err
	}
	secp256k1.Recover(jobs[:])
	if !jobs[0].OK {
		return PublicKey{}, errNoKey
	}
	return newPublicKey(s.Type(), jobs[0].Key[:]), nil
}

func (s Signature) onSecp256k1() bool { return s.Type() == K1 || s.Type() == EM }

// checkForm holds K1 signatures to the canonical form: r and s would each take
// exactly 32 bytes as signed numbers.
func (s Signature) checkForm() error {
	if s.packed == "" {
		return errNoKey
	}
	if s.Type() != K1 {
		return nil
	}
	for i, part := range [...]string{"r", "s"} {
		switch n := s.packed[2+32*i:]; {
		case n[0] >= 0x80:
			return fmt.Errorf("%w (%s has its top bit set); sign again", ErrNotCanonical, part)
		case n[0] == 0 && n[1] < 0x80:
			return fmt.Errorf("%w (%s is shorter than 32 bytes); sign again", ErrNotCanonical, part)
		}
	}
	return nil
}

// prepare fills in the recovery of a K1 or EM signature.
func (s Signature) prepare(job *secp256k1.Job, digest Checksum256) (err error) {
	v, rs := s.packed[1], s.packed[2:]
	if s.Type() == EM {
		v, rs, digest = s.packed[compactSize], s.packed[1:], emMessage(digest)
	}
	job.Digest = digest
	copy(job.R[:], rs)
	copy(job.S[:], rs[32:])
	job.ID, err = recoveryID(v)
	return err
}

// recoveryID reads the byte that says which of four keys made a signature.
func recoveryID(v byte) (byte, error) {
	if v < 27 || v > 34 {
		return 0, fmt.Errorf("the recovery byte is %d, not 27 to 34", v)
	}
	return (v - 27) & 3, nil
}

// emMessage is the hash that an Ethereum wallet signs for a 32-byte message.
func emMessage(digest Checksum256) Checksum256 {
	h := sha3.NewLegacyKeccak256()
	h.Write(append([]byte("\x19Ethereum Signed Message:\n32"), digest[:]...))
	return Checksum256(h.Sum(nil))
}

// edMessage is what an ED key signs: the digest's hexadecimal digits.
func edMessage(digest Checksum256) []byte { return hex.AppendEncode(nil, digest[:]) }
