package ledger

import (
	"sync"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// ABI is what an account last gave to setabi. It is immutable and shared.
type ABI struct {
	Raw  []byte
	Hash antelope.Checksum256

	compiled func() (*abi.ABI, error)
}

// Compiled parses the ABI on first use. It can fail, since setabi takes any
// bytes. A nil ABI gives nil.
func (a *ABI) Compiled() (*abi.ABI, error) {
	if a == nil {
		return nil, nil
	}
	return a.compiled()
}

// compiledGrowth is roughly how much larger an ABI is once compiled.
const compiledGrowth = 16

// abiCache is keyed by hash, so that the writer and every snapshot can share it.
type abiCache struct {
	mu    sync.Mutex
	cache cache[antelope.Checksum256, *ABI]
}

// get returns the ABI of an account whose record in r holds hash.
func (c *abiCache) get(r store.Reader, account antelope.Name, hash antelope.Checksum256) (*ABI, error) {
	if hash == (antelope.Checksum256{}) {
		return nil, nil
	}
	c.mu.Lock()
	a, ok := c.cache.get(hash)
	c.cache.trim(limits.ABICacheBytes)
	c.mu.Unlock()
	if ok {
		return a, nil
	}
	raw, err := r.Get(newKey(prefixABI).name(account))
	if err != nil {
		return nil, err
	}
	a = &ABI{Raw: raw, Hash: hash, compiled: sync.OnceValues(func() (*abi.ABI, error) { return abi.Load(raw) })}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cache.put(hash, a, 512+compiledGrowth*len(raw))
	return a, nil
}
