//go:build integration

package antelope_test

import (
	"bytes"
	"compress/zlib"
	"encoding/json"
	"io"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestIntegrationSharedRealTransactions(t *testing.T) {
	count := 0
	for line := range bytes.Lines(must(os.ReadFile(testkit.Shared(t, "real/transactions.jsonl")))) {
		count++
		var want struct {
			antelope.PackedTransaction
			ChainID antelope.Checksum256 `json:"chain_id"`
			ID      antelope.Checksum256
			Keys    []antelope.PublicKey
		}
		if err := json.Unmarshal(line, &want); err != nil {
			t.Fatal(err)
		}
		trx := must(antelope.UnmarshalTransaction(line, nil))
		if keys, err := trx.Keys(want.ChainID); err != nil || trx.ID() != want.ID || !slices.Equal(keys, want.Keys) {
			t.Errorf("line %d: id %s, keys %s, %v", count, trx.ID(), keys, err)
		}
		// Deflated bytes vary by library, so those are compared once inflated.
		recorded := []byte(want.PackedTransaction.PackedTransaction)
		if want.Compression == antelope.Zlib {
			recorded = inflate(recorded)
		}
		if !bytes.Equal(trx.Append(nil), recorded) {
			t.Errorf("line %d packs to other bytes", count)
		}
	}
	if count < 146 {
		t.Errorf("only %d transactions", count)
	}
}

func inflate(data []byte) []byte {
	return must(io.ReadAll(must(zlib.NewReader(bytes.NewReader(data)))))
}

func TestIntegrationSharedKeyVectors(t *testing.T) {
	type signature struct {
		Dialect, Signature string
		Also               []string `json:"also_accepted"`
		Digest             antelope.Checksum256
		Hex                antelope.Bytes
		Key                antelope.PublicKey
	}
	var vectors struct {
		Keys []struct {
			Dialect, Text, Private string
			WIF                    string   `json:"private_wif"`
			Also                   []string `json:"also_accepted"`
			Legacy                 map[string]string
			Hex                    antelope.Bytes
		}
		Signatures []signature
		Refused    []signature `json:"refused_signatures"`
	}
	if err := json.Unmarshal(must(os.ReadFile(testkit.Shared(t, "real/key-vectors.json"))), &vectors); err != nil {
		t.Fatal(err)
	}
	if len(vectors.Keys) == 0 || len(vectors.Signatures) == 0 || len(vectors.Refused) == 0 {
		t.Fatal("no vectors")
	}
	// Classic Wire's EM text is read, but current Wire's is printed and packed.
	const classic = "wire-classic"
	for _, v := range vectors.Keys {
		key := antelope.NewDecoder(v.Hex).PublicKey()
		for _, text := range slices.AppendSeq(append(v.Also, v.Text), maps.Values(v.Legacy)) {
			if got := must(antelope.ParsePublicKey(text)); got != key || !bytes.Equal(got.Append(nil), v.Hex) {
				t.Errorf("%s read as %s", text, got)
			}
		}
		if v.Dialect != classic && key.String() != v.Text {
			t.Errorf("%s printed as %s", v.Text, key)
		}
		if v.Legacy != nil && (antelope.EOSIO.FormatKey(key) != v.Legacy["EOS"] || antelope.Wire.FormatKey(key) != v.Legacy["SYS"]) {
			t.Errorf("%s has other legacy spellings", v.Text)
		}
		for text, print := range map[string]func(antelope.PrivateKey) string{v.Private: antelope.PrivateKey.Secret, v.WIF: antelope.PrivateKey.WIF} {
			if text == "" {
				continue
			}
			if private := must(antelope.ParsePrivateKey(text)); private.Public() != key || print(private) != text {
				t.Errorf("the private key of %s does not hold", v.Text)
			}
		}
	}
	for _, v := range vectors.Signatures {
		for _, text := range append(v.Also, v.Signature) {
			sig := must(antelope.ParseSignature(text))
			if key, err := sig.Recover(v.Digest); err != nil || key != v.Key {
				t.Errorf("%s gave %s, %v", text, key, err)
			}
			if v.Dialect != classic && (sig.String() != v.Signature || sig != antelope.NewDecoder(v.Hex).Signature()) {
				t.Errorf("%s printed as %s", text, sig)
			}
		}
	}
	for _, v := range vectors.Refused {
		if key, err := must(antelope.ParseSignature(v.Signature)).Recover(v.Digest); err == nil {
			t.Errorf("%s gave %s", v.Signature, key)
		}
	}
}
