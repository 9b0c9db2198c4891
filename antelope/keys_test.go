package antelope_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"pgregory.net/rapid"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
)

var signingTypes = []antelope.KeyType{antelope.K1, antelope.R1, antelope.EM, antelope.ED}

func bytesOf(t *rapid.T, n int) []byte { return rapid.SliceOfN(rapid.Byte(), n, n).Draw(t, "bytes") }

var genKey = rapid.Custom(func(t *rapid.T) antelope.PublicKey {
	tag := rapid.ByteMax(4).Draw(t, "tag")
	packed := append([]byte{tag}, bytesOf(t, 34)...)
	switch antelope.KeyType(tag) {
	case antelope.WA:
		packed = antelope.Bytes(rapid.StringN(1, 9, -1).Draw(t, "party")).Append(packed)
	case antelope.EM:
		return must(antelope.NewPrivateKey(antelope.EM, sha256.Sum256(packed))).Public()
	}
	return antelope.NewDecoder(packed).PublicKey()
})

var genSignature = rapid.Custom(func(t *rapid.T) antelope.Signature {
	tag := rapid.ByteMax(4).Draw(t, "tag")
	packed := append([]byte{tag}, bytesOf(t, 65)...)
	return antelope.NewDecoder(antelope.Bytes("{}").Append(antelope.Bytes(bytesOf(t, 37)).Append(packed))).Signature()
})

func TestSignAndRecover(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		key := must(antelope.NewPrivateKey(rapid.SampledFrom(signingTypes).Draw(t, "type"), sha256.Sum256(bytesOf(t, 4))))
		digest := antelope.Checksum256(bytesOf(t, 32))
		sig := must(key.Sign(digest))
		if got, err := sig.Recover(digest); err != nil || got != key.Public() {
			t.Fatalf("recovered %s, %v", got, err)
		}
		for _, text := range []string{key.Secret(), key.WIF()} {
			if again := must(must(antelope.ParsePrivateKey(text)).Sign(digest)); again != sig {
				t.Fatalf("signed %s, then %s", sig, again)
			}
		}
		digest[0]++
		if got, _ := sig.Recover(digest); got == key.Public() {
			t.Fatal("the signature holds for another digest")
		}
	})
}

func TestOneKeyManySpellings(t *testing.T) {
	dev := antelope.DevelopmentKey()
	if derived := must(antelope.ParsePrivateKey(dev.WIF())).Public(); derived != dev.Public() {
		t.Errorf("the development key's secret belongs to %s", derived)
	}
	const body = "6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5"
	for d, want := range map[antelope.Dialect]string{
		antelope.EOSIO: "EOS" + body + "GDW5CV", antelope.Wire: "SYS" + body + "GDW5CV", antelope.Proton: "PUB_K1_" + body + "BoDq63",
	} {
		if got := d.FormatKey(dev.Public()); got != want || antelope.MustPublicKey(" "+want+"\n") != dev.Public() {
			t.Errorf("%s prints %s", d, got)
		}
	}
	if antelope.MustPublicKey("FIO"+body+"GDW5CV") != dev.Public() {
		t.Error("the FIO spelling is another key")
	}
	_, err := antelope.ParsePublicKey("EOS" + body + "GDW5CW")
	wantError(t, err, "checksum")
	_, err = antelope.ParsePublicKey("PUB_R1_" + body + "BoDq63")
	wantError(t, err, "checksum")
}

func TestWebAuthnKeysOrderByPartyNotItsLength(t *testing.T) {
	key := func(party string) antelope.PublicKey {
		return antelope.NewDecoder(antelope.Bytes(party).Append(append([]byte{2}, make([]byte, 34)...))).PublicKey()
	}
	if key("aa").Compare(key("b")) >= 0 {
		t.Error("aa sorts after b")
	}
}

func TestPrivateKeysAreNeverShown(t *testing.T) {
	key := testkit.Key("a")
	secret := sha256.Sum256([]byte("topi test key a"))
	shown := fmt.Sprintf("%v %+v %#v %x %s", key, struct{ k antelope.PrivateKey }{key}, key, key, must(json.Marshal([]any{key})))
	for _, text := range []string{key.Secret(), key.WIF(), key.WIF()[:50], key.Secret() + "0"} {
		_, asKey := antelope.ParsePublicKey(text)
		_, asName := antelope.ParseName(text)
		_, asLevel := antelope.ParseLevel(text)
		_, asSignature := antelope.ParseSignature(text)
		_, asPrivate := antelope.ParsePrivateKey(text + "x")
		shown += fmt.Sprint(asKey, asName, asLevel, asSignature, asPrivate)
	}
	for _, form := range []string{key.Secret()[7:19], key.WIF()[:12], fmt.Sprintf("%x", secret[:6]), fmt.Sprintf("%d %d %d", secret[0], secret[1], secret[2])} {
		if strings.Contains(strings.ToLower(shown), strings.ToLower(form)) {
			t.Errorf("%s appears in %s", form, shown)
		}
	}
}

// malleate returns the twin of a signature, with n - s in place of s.
func malleate(sig antelope.Signature, n *big.Int) antelope.Signature {
	b := sig.Append(nil)
	b[1] = 31 + 32 - b[1]
	new(big.Int).Sub(n, new(big.Int).SetBytes(b[34:66])).FillBytes(b[34:66])
	return antelope.NewDecoder(b).Signature()
}

func TestRecoverKeysRefuses(t *testing.T) {
	digest := sha256.Sum256([]byte("digest"))
	k1, r1 := testkit.Key("a"), must(antelope.NewPrivateKey(antelope.R1, digest))
	a, b := must(k1.Sign(digest)), must(r1.Sign(digest))
	if keys := must(antelope.RecoverKeys(digest, []antelope.Signature{b, a})); keys[0] != r1.Public() || keys[1] != k1.Public() {
		t.Error(keys)
	}
	highK1 := malleate(a, secp256k1.Params().N)
	if got := must(highK1.RecoverAnyForm(digest)); got != k1.Public() {
		t.Error(got)
	}
	for _, c := range []struct {
		signatures []antelope.Signature
		want       error
	}{
		{[]antelope.Signature{a, b, a}, fault.TxDuplicateSig},
		{[]antelope.Signature{b, highK1}, antelope.ErrNotCanonical},
		{[]antelope.Signature{malleate(b, elliptic.P256().Params().N)}, antelope.ErrNotCanonical},
		{[]antelope.Signature{{}}, fault.Assert},
		{make([]antelope.Signature, limits.Signatures+1), fault.Transaction},
	} {
		if keys, err := antelope.RecoverKeys(digest, c.signatures); !errors.Is(err, c.want) || keys != nil {
			t.Errorf("got %v, %v; want %v", keys, err, c.want)
		}
	}
}

func TestWebAuthn(t *testing.T) {
	digest := sha256.Sum256([]byte("digest"))
	key := must(ecdsa.ParseRawPrivateKey(elliptic.P256(), digest[:]))
	point := must(antelope.NewPrivateKey(antelope.R1, digest)).Public().Append(nil)[1:]
	challenge := base64.RawURLEncoding.EncodeToString(digest[:])

	// recovered plays an authenticator, and returns the key for each recovery id.
	recovered := func(kind, challenge, origin string, flags byte) (keys []antelope.PublicKey, err error) {
		client := antelope.Bytes(fmt.Sprintf(`{"type":%q,"challenge":%q,"origin":%q}`, kind, challenge, origin))
		party, clientHash := sha256.Sum256([]byte("wallet.example")), sha256.Sum256(client)
		auth := append(party[:], flags, 0, 0, 0, 0)
		signed := sha256.Sum256(slices.Concat(auth, clientHash[:]))
		r, s, err := ecdsa.Sign(rand.Reader, key, signed[:])
		for v := byte(31); v <= 32 && err == nil; v++ {
			packed := slices.Concat([]byte{2, v}, r.FillBytes(make([]byte, 32)), s.FillBytes(make([]byte, 32)))
			var got antelope.PublicKey
			got, err = antelope.NewDecoder(client.Append(antelope.Bytes(auth).Append(packed))).Signature().Recover(digest)
			keys = append(keys, got)
		}
		return keys, err
	}
	for flags, presence := range map[byte]byte{0: 0, 1: 1, 5: 2} {
		want := antelope.NewDecoder(antelope.Bytes("wallet.example").Append(slices.Concat([]byte{2}, point, []byte{presence}))).PublicKey()
		if keys, err := recovered("webauthn.get", challenge+"=", "https://wallet.example:8443", flags); err != nil || !slices.Contains(keys, want) {
			t.Errorf("flags %d: %v, %v", flags, keys, err)
		}
	}
	for want, fields := range map[string][3]string{
		"type":       {"webauthn.create", challenge, "https://wallet.example"},
		"challenge":  {"webauthn.get", "AA" + challenge[2:], "https://wallet.example"},
		"https://":   {"webauthn.get", challenge, "http://wallet.example"},
		"is not for": {"webauthn.get", challenge, "https://other.example"},
	} {
		_, err := recovered(fields[0], fields[1], fields[2], 1)
		wantError(t, err, want)
	}
}

func TestAKeyWithAnotherPrefixIsNamedAndRefused(t *testing.T) {
	key := antelope.DevelopmentKey().Public()
	modern, legacy := key.String(), antelope.EOSIO.FormatKey(key)
	r1 := must(antelope.NewPrivateKey(antelope.R1, sha256.Sum256(nil))).Public().String()
	both := "write " + legacy + " or " + modern
	for text, want := range map[string]string{
		"EOS" + modern[7:]: both, "PUB_K1_" + legacy[3:]: both, "PUB_K1_" + legacy: both, legacy[3:]: both, "eos" + legacy[3:]: both,
		"PUB_R1_" + modern[7:]: both, "PUB_K1_" + r1[7:]: "write " + r1, "EOS" + r1[7:]: "write " + r1,

		legacy[:len(legacy)-1] + "W":                   "a character is wrong or missing",
		"EOS" + antelope.DevelopmentKey().Secret()[7:]: "a character is wrong or missing",
	} {
		if _, err := antelope.ParsePublicKey(text); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
}

func TestNoNameIsOfferedForAKeyOrALink(t *testing.T) {
	private := antelope.DevelopmentKey()
	for _, text := range []string{private.Public().String(), private.WIF(), private.Secret(), "esr://gmNg", "a/b"} {
		if _, err := antelope.ParseName(text); err == nil || strings.Contains(err.Error(), "would be valid") {
			t.Errorf("%s gives %v", text, err)
		}
	}
	if _, err := antelope.ParseName(private.Public().String()); !strings.HasSuffix(err.Error(), "it is a public key") {
		t.Error(err)
	}
}
