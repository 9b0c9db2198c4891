package wire

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"testing"

	"github.com/topi-auth/topi/antelope"
)

func TestParseName(t *testing.T) {
	for text, want := range map[string]Name{"": 0, "eosio": 0x5530ea0000000000, "zzzzzzzzzzzzj": 1<<64 - 1} {
		got, err := ParseName(text)
		if err != nil || got != want {
			t.Errorf("%q is %x, %v; want %x", text, got, err, want)
		}
	}
	for _, text := range []string{"Alice", "a6", "é", "zzzzzzzzzzzzk", "aaaaaaaaaaaaaa"} {
		_, err := ParseName(text)
		if err == nil {
			t.Errorf("%q was taken for a name", text)
		}
	}
}

func TestDevIsTheDevelopmentKey(t *testing.T) {
	const want = "0002c0ded2bc1f1305fb0faac5e6c03ee3a1924234985427b6167ca569d13df435cf"
	got := hex.EncodeToString(MustKey("dev").Public())
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// The rounds use every nonce, and are enough that some first tries are not canonical.
func TestSignaturesGiveTheirKey(t *testing.T) {
	for _, label := range []string{"ann", "r1:ann", "wa:ann"} {
		key := MustKey(label)
		for round := range 4 * nonceCount {
			digest := sha256.Sum256(fmt.Append(nil, round))
			signature, err := antelope.ParseSignature(key.Sign(digest))
			if err != nil {
				t.Fatal(err)
			}
			signer, err := signature.Recover(digest)
			if err != nil || !bytes.Equal(signer.Append(nil), key.Public()) {
				t.Fatalf("%s, round %d: recovered %v, %v", label, round, signer, err)
			}
		}
	}
}

// A case that signs twice with one key asks about the key, not about equal bytes.
func TestSigningAgainGivesAnotherSignature(t *testing.T) {
	signed := Transaction{}.Sign([32]byte{}, MustKey("ann"), MustKey("ann"))
	if signed.Signatures[0] == signed.Signatures[1] {
		t.Errorf("both are %s", signed.Signatures[0])
	}
}
