package analysis

import (
	"crypto/elliptic"
	"hash/maphash"
	"sync/atomic"

	"filippo.io/edwards25519"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/secp256k1"
)

// NullKey is the key of all zeros. It is no point on the curve, so nothing can
// sign for it, and accounts use it to give up control.
var NullKey = antelope.MustPublicKey("EOS1111111111111111111111111111111114T1Anm")

// Signable is false for a key that is not a point on its curve. A node stores such a
// key, and no signature recovers to it.
func Signable(key antelope.PublicKey) bool {
	slot := &checkedKeys[maphash.Comparable(keySeed, key)%uint64(len(checkedKeys))]
	checked := slot.Load()
	if checked == nil || checked.key != key {
		checked = &checkedKey{key, onCurve(key)}
		slot.Store(checked)
	}
	return checked.signable
}

// checkedKeys holds recent answers, since each costs a square root.
var (
	checkedKeys [1 << 16]atomic.Pointer[checkedKey]
	keySeed     = maphash.MakeSeed()
)

type checkedKey struct {
	key      antelope.PublicKey
	signable bool
}

func onCurve(key antelope.PublicKey) bool {
	const pointSize = 33
	data := key.Append(nil)[1:]
	switch key.Type() {
	case antelope.K1, antelope.EM:
		return secp256k1.OnCurve((*[pointSize]byte)(data))
	case antelope.R1, antelope.WA:
		x, _ := elliptic.UnmarshalCompressed(elliptic.P256(), data[:pointSize])
		return x != nil
	default:
		_, err := new(edwards25519.Point).SetBytes(data)
		return err == nil
	}
}
