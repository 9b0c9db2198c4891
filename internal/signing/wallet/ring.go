package wallet

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/signing"
)

// A Ring is the [signing.Holder] of the keys that topi has itself. It opens a wallet only
// when it must, and then once.
type Ring struct {
	passphrase func(Wallet) (string, error)
	closed     []Wallet
	open       map[antelope.PublicKey]antelope.PrivateKey
}

// NewRing gathers wallets, and loose keys that need no passphrase.
func NewRing(wallets []Wallet, passphrase func(Wallet) (string, error), loose ...antelope.PrivateKey) *Ring {
	r := &Ring{passphrase: passphrase, closed: slices.Clone(wallets), open: map[antelope.PublicKey]antelope.PrivateKey{}}
	r.Add(loose...)
	return r
}

// Add puts keys on the ring, but in no wallet.
func (r *Ring) Add(keys ...antelope.PrivateKey) {
	for _, k := range keys {
		r.open[k.Public()] = k
	}
}

// PublicKeys returns every key on the ring, in order of value. It is never nil.
func (r *Ring) PublicKeys(context.Context) ([]antelope.PublicKey, error) {
	all := []antelope.PublicKey{}
	for _, w := range slices.Clone(r.closed) {
		listed, ok := w.PublicKeys()
		if !ok {
			if err := r.unlock(w); err != nil {
				return nil, err
			}
		}
		all = append(all, listed...)
	}
	all = slices.AppendSeq(all, maps.Keys(r.open))
	slices.SortFunc(all, antelope.PublicKey.Compare)
	return slices.Compact(all), nil
}

func (r *Ring) String() string { return "the wallet" }

// Sign implements [signing.Signer].
func (r *Ring) Sign(_ context.Context, job signing.Job) (signatures []antelope.Signature, _ error) {
	for _, public := range job.Keys {
		key, err := r.PrivateKey(public)
		if err != nil {
			return nil, err
		}
		signature, err := key.Sign(job.Digest())
		if err != nil {
			return nil, err
		}
		signatures = append(signatures, signature)
	}
	return signatures, nil
}

// PrivateKey returns the other half of a public key.
func (r *Ring) PrivateKey(public antelope.PublicKey) (antelope.PrivateKey, error) {
	failure := fmt.Errorf("no wallet holds the key %s", public)
	for _, w := range slices.Clone(r.closed) {
		if _, ok := r.open[public]; ok {
			break
		}
		if listed, ok := w.PublicKeys(); !ok || slices.Contains(listed, public) {
			if err := r.unlock(w); err != nil && ok {
				failure = fmt.Errorf("the key %s is there, but %w", public, err)
			} else if err != nil {
				failure = err
			}
		}
	}
	if key, ok := r.open[public]; ok {
		return key, nil
	}
	return antelope.PrivateKey{}, failure
}

func (r *Ring) unlock(w Wallet) error {
	passphrase, err := r.passphrase(w)
	if err != nil {
		return err
	}
	listed, believed := w.PublicKeys()
	keys, err := w.Open(passphrase)
	if err != nil {
		return err
	}
	// The lock-out guard may have counted on a key that is not there.
	held := publicKeys(keys)
	if believed && slices.ContainsFunc(listed, func(k antelope.PublicKey) bool { return !slices.Contains(held, k) }) {
		return fmt.Errorf("the wallet %s does not hold every key that was listed for it; the list is now corrected, so try again", w.Name)
	}
	r.Add(keys...)
	r.closed = slices.DeleteFunc(r.closed, func(other Wallet) bool { return other == w })
	return nil
}
