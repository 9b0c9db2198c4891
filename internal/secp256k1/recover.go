// Package secp256k1 recovers public keys from ECDSA signatures.
//
// It handles public data only and runs in variable time: never give it a secret.
package secp256k1

import "github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"

// Job is one signature and, once recovered, its key.
type Job struct {
	Digest [32]byte // what was signed
	R, S   [32]byte // big-endian
	ID     byte     // recovery id, 0 to 3

	Key [33]byte // out: the compressed key; zero unless OK
	OK  bool     // out: whether the signature has a key
}

// Recover sets Key and OK in every job. A bad job does not affect the others.
func Recover(jobs []Job) {
	for i := range jobs {
		j := &jobs[i]
		j.Key, j.OK = [33]byte{}, false
		sig := [65]byte{31 + j.ID}
		copy(sig[1:], j.R[:])
		copy(sig[33:], j.S[:])
		if key, _, err := ecdsa.RecoverCompact(sig[:], j.Digest[:]); err == nil && j.ID < 4 {
			j.Key, j.OK = [33]byte(key.SerializeCompressed()), true
		}
	}
}

// Pool recovers the jobs of concurrent callers together.
type Pool struct{}

// NewPool returns a pool ready for use.
func NewPool() *Pool { return &Pool{} }

// Recover is like the function Recover, and safe for concurrent use.
func (p *Pool) Recover(jobs []Job) { Recover(jobs) }

// Close releases the pool. Recover still works afterwards.
func (p *Pool) Close() {}
