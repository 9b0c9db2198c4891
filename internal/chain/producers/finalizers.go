package producers

import (
	"encoding/base64"
	"encoding/binary"
	"math/bits"

	"golang.org/x/crypto/ripemd160" //nolint:staticcheck // the key format fixes the hash

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// Policy says whose votes make a block final under Savanna.
type Policy struct {
	Threshold  uint64
	Finalizers []Finalizer
}

// Finalizer is one voter of a Policy.
type Finalizer struct {
	Description string
	Weight      uint64
	Key         BLSKey
}

// BLSKey holds the bytes of a point on the curve BLS12-381.
type BLSKey string

const blsKeyBytes = 96

// String is the key as Spring writes it: PUB_BLS_, then the bytes and a checksum.
func (k BLSKey) String() string {
	hash := ripemd160.New()
	hash.Write([]byte(k))
	return "PUB_BLS_" + base64.RawURLEncoding.EncodeToString(append([]byte(k), hash.Sum(nil)[:4]...))
}

// DecodePolicy reads a policy as a contract packs it.
func DecodePolicy(d *antelope.Decoder) Policy {
	p := Policy{d.Uint64(), make([]Finalizer, d.Count(10))}
	for i := range p.Finalizers {
		p.Finalizers[i] = Finalizer{string(d.Bytes()), d.Uint64(), BLSKey(d.Bytes())}
	}
	return p
}

// Append adds what DecodePolicy reads.
func (p Policy) Append(b []byte) []byte {
	b = binary.AppendUvarint(binary.LittleEndian.AppendUint64(b, p.Threshold), uint64(len(p.Finalizers)))
	for _, f := range p.Finalizers {
		b = binary.LittleEndian.AppendUint64(antelope.Bytes(f.Description).Append(b), f.Weight)
		b = antelope.Bytes(f.Key).Append(b)
	}
	return b
}

// Validate refuses what nodeos would, except a key that is not on the curve.
func (p Policy) Validate() error {
	if n := len(p.Finalizers); n == 0 || n > limits.Finalizers {
		return fault.WASMExecution.Errorf("the policy has %d finalizers, and must have from 1 to %d", n, limits.Finalizers)
	}
	var sum, carry uint64
	listed := make(map[BLSKey]bool, len(p.Finalizers))
	for i, f := range p.Finalizers {
		sum, carry = bits.Add64(sum, f.Weight, 0)
		switch {
		case len(f.Description) > limits.FinalizerDescriptionBytes:
			return fault.WASMExecution.Errorf("the description of finalizer %d is over %d bytes", i+1, limits.FinalizerDescriptionBytes)
		case carry != 0:
			return fault.WASMExecution.Errorf("the finalizers' weights add up to more than 64 bits hold")
		case len(f.Key) != blsKeyBytes:
			return fault.WASMExecution.Errorf("the key of finalizer %d has %d bytes, not %d", i+1, len(f.Key), blsKeyBytes)
		case listed[f.Key]:
			return fault.WASMExecution.Errorf("two finalizers have the key %s", f.Key)
		}
		listed[f.Key] = true
	}
	if p.Threshold <= sum/2 || p.Threshold > sum {
		return fault.WASMExecution.Errorf("the finalizers' threshold is %d, and must be more than half of their weight of %d, and at most all of it", p.Threshold, sum)
	}
	return nil
}
