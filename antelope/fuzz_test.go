package antelope_test

import (
	"bytes"
	"encoding"
	"encoding/json"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
)

// stableText checks that whatever parses prints as text that parses to the same.
func stableText[T comparable, P interface {
	*T
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}](t *testing.T, text string) {
	var v T
	if P(&v).UnmarshalText([]byte(text)) == nil {
		textRoundTrip[T, P](t, v)
	}
}

func FuzzText(f *testing.F) {
	for _, t := range signingTypes {
		key := must(antelope.NewPrivateKey(t, [32]byte{1}))
		f.Add(key.Secret())
		f.Add(key.Public().String())
		f.Add(must(key.Sign(antelope.Checksum256{})).String())
	}
	for _, seed := range []string{"alice", "a@b", "4,EOS", "-1.5 A", "2020-02-29T00:00:00.500", testkit.Key("a").WIF()} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		stableText[antelope.Symbol](t, text)
		stableText[antelope.Asset](t, text)
		stableText[antelope.TimePointSec](t, text)
		stableText[antelope.BlockTimestamp](t, text)
		stableText[antelope.Checksum256](t, text)
		stableText[antelope.PublicKey](t, text)
		stableText[antelope.Signature](t, text)
		if n, err := antelope.ParseName(text); err == nil && n.String() != text {
			t.Fatalf("%q was rewritten to %q", text, n)
		}
		if l, err := antelope.ParseLevel(text); err == nil && l.String() != text {
			t.Fatalf("%q was rewritten to %q", text, l)
		}
		if key, err := antelope.ParsePrivateKey(text); err == nil && must(antelope.ParsePrivateKey(key.Secret())).Public() != key.Public() {
			t.Fatal("the private key changed")
		}
	})
}

// stableBinary checks that whatever decodes encodes to bytes that are a fixed
// point. They may differ from the input, which can pad its lengths.
func stableBinary[T interface{ Append([]byte) []byte }](t *testing.T, data []byte, read func(*antelope.Decoder) T) (T, bool) {
	d := antelope.NewDecoder(data)
	v := read(d)
	if d.Err() != nil {
		return v, false
	}
	packed := v.Append(nil)
	if again := read(antelope.NewDecoder(packed)).Append(nil); len(packed) > len(data) || !bytes.Equal(again, packed) {
		t.Fatalf("%x became %x, then %x", data, packed, again)
	}
	return v, true
}

func FuzzBinary(f *testing.F) {
	f.Add(sample().Append(nil))
	f.Add(sample().Pack(antelope.Zlib).Append(nil))
	f.Add(antelope.KeyAuthority(testkit.Key("a").Public()).Append(nil))
	for i := range 8 {
		f.Add(genSignature.Example(i).Append(nil))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		stableBinary(t, data, (*antelope.Decoder).Transaction)
		stableBinary(t, data, (*antelope.Decoder).Authority)
		stableBinary(t, data, (*antelope.Decoder).PublicKey)
		if sig, ok := stableBinary(t, data, (*antelope.Decoder).Signature); ok {
			if key, err := sig.Recover(antelope.Checksum256{1}); err == nil && key.Type() != sig.Type() {
				t.Fatalf("%s gave %s", sig, key)
			}
		}
		if packed, ok := stableBinary(t, data, (*antelope.Decoder).PackedTransaction); ok {
			if trx, err := packed.Unpack(); err == nil && must(trx.Pack(0).Unpack()).ID() != trx.ID() {
				t.Fatal("packing again changed the id")
			}
		}
	})
}

func FuzzJSON(f *testing.F) {
	f.Add(must(json.Marshal(sample())))
	f.Add(must(json.Marshal(sample().Pack(antelope.Zlib))))
	f.Add(must(json.Marshal(antelope.KeyAuthority(testkit.Key("a").Public()))))
	f.Add([]byte(`{"actions":[{"account":"eosio","name":"deleteauth","data":{"account":"a","permission":"b"}}],"transaction_extensions":[[1,"00"]]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if trx, err := antelope.UnmarshalTransaction(data, nil); err == nil {
			if again := must(antelope.UnmarshalTransaction(must(json.Marshal(trx)), nil)); again.ID() != trx.ID() {
				t.Fatal("printing changed the id")
			}
		}
		var a, again antelope.Authority
		if json.Unmarshal(data, &a) == nil {
			if err := json.Unmarshal(must(json.Marshal(a)), &again); err != nil || !again.Equal(a) {
				t.Fatalf("%v became %v, %v", a, again, err)
			}
		}
	})
}
