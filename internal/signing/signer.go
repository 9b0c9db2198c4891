// Package signing chooses the keys to sign with, and checks what a [Signer] gives.
// The packages below it are the signers: topi's wallet, keosd, an ssh-agent, and a
// wallet app that answers a signing request through a relay.
package signing

import (
	"context"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
)

// A Job is a transaction to be signed, and the keys whose signatures are wanted.
type Job struct {
	ChainID     antelope.Checksum256
	Transaction *antelope.SignedTransaction
	Keys        []antelope.PublicKey
}

// Digest returns what each key signs.
func (j Job) Digest() antelope.Checksum256 { return j.Transaction.Digest(j.ChainID) }

// A Signer gives signatures. It is not trusted: use it through [Add].
type Signer interface {
	fmt.Stringer // its name in a sentence
	Sign(context.Context, Job) ([]antelope.Signature, error)
}

// A Holder is a signer that can tell its keys beforehand.
type Holder interface {
	Signer
	PublicKeys(context.Context) ([]antelope.PublicKey, error)
}

// Add has a signer sign, and returns the keys that are new to the transaction. Each
// signature must recover, over topi's own digest, to a key that was asked for or
// that has signed before. If one does not, the transaction is left as it was.
func Add(ctx context.Context, signer Signer, job Job) (added []antelope.PublicKey, err error) {
	signed, err := job.Transaction.Keys(job.ChainID)
	if err != nil {
		return nil, err
	}
	if job.Keys = without(job.Keys, signed...); len(job.Keys) == 0 {
		return nil, nil
	}
	given, err := signer.Sign(ctx, job)
	if err != nil {
		return nil, err
	}
	digest, signatures := job.Digest(), slices.Clip(job.Transaction.Signatures)
	for _, signature := range given {
		key, err := signature.Recover(digest)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s gave a signature that a node would refuse: %w", signer, err)
		case slices.Contains(signed, key) || slices.Contains(added, key):
			continue
		case !slices.Contains(job.Keys, key):
			return nil, fmt.Errorf("%s gave a signature of another transaction, for another chain or by a key that does not count, so it is not used", signer)
		}
		signatures, added = append(signatures, signature), append(added, key)
	}
	if len(added) == 0 {
		return nil, fmt.Errorf("%s gave no signature", signer)
	}
	job.Transaction.Signatures = signatures
	return added, nil
}
