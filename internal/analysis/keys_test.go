package analysis_test

import (
	"crypto/sha256"
	"testing"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
)

func TestSignable(t *testing.T) {
	for _, keyType := range []antelope.KeyType{antelope.K1, antelope.R1, antelope.EM, antelope.ED} {
		signable := 0
		for i := range 200 {
			seed := sha256.Sum256([]byte{byte(i)})
			private, err := antelope.NewPrivateKey(keyType, seed)
			if err != nil || !analysis.Signable(private.Public()) {
				t.Fatalf("the key of a %s secret is not signable (%v)", keyType, err)
			}
			data := append([]byte{2 + byte(i%2)}, seed[:]...)
			if keyType == antelope.ED {
				data = seed[:]
			}
			got := analysis.Signable(antelope.NewDecoder(append([]byte{byte(keyType)}, data...)).PublicKey())
			if _, err := secp256k1.ParsePubKey(data); keyType == antelope.K1 && got != (err == nil) {
				t.Errorf("%x: signable is %t, and parsing says %v", data, got, err)
			}
			if got {
				signable++
			}
		}
		if signable < 70 || signable > 130 {
			t.Errorf("%d of 200 random %s keys are signable, where half are points", signable, keyType)
		}
	}
	if analysis.Signable(analysis.NullKey) {
		t.Error("the key of zeros is signable")
	}
}
