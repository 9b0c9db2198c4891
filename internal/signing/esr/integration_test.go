//go:build integration

package esr

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/testkit"
)

type recorded struct {
	Name, URI     string
	Refused       bool
	Version       uint8
	Payload       antelope.Bytes
	RequestDigest antelope.Checksum256 `json:"request_digest"`
	Request       struct {
		Flags    int
		Callback string
	}
	Resolved struct {
		ChainID    antelope.Checksum256 `json:"chain_id"`
		Packed     antelope.Bytes       `json:"packed_trx"`
		ID, Digest antelope.Checksum256
		Signature  antelope.Signature
	}
}

func TestIntegrationSharedRequests(t *testing.T) {
	codec := actiondata.New(nil, func() (antelope.Dialect, error) { return antelope.EOSIO, nil })
	for contract, file := range map[string]string{"eosio": "eosio.system", "eosio.token": "eosio.token", "eosio.msig": "eosio.msig"} {
		var def abi.Def
		if err := json.Unmarshal(testkit.Must(os.ReadFile(testkit.Shared(t, "real/abis/"+file+".json"))), &def); err != nil {
			t.Fatal(err)
		}
		if err := codec.Use(antelope.MustName(contract), &def); err != nil {
			t.Fatal(err)
		}
	}
	wallet := Wallet{Signer: alice, Names: codec.NameOffsets, Header: antelope.Transaction{RefBlockNum: 4660, RefBlockPrefix: 305419896}}
	if err := wallet.Header.Expiration.UnmarshalText([]byte("2026-01-02T03:04:05")); err != nil {
		t.Fatal(err)
	}
	count := 0
	for line := range bytes.Lines(testkit.Must(os.ReadFile(testkit.Shared(t, "real/signing-requests.jsonl")))) {
		var want recorded
		if err := json.Unmarshal(line, &want); err != nil {
			t.Fatal(err)
		}
		count++
		t.Run(want.Name, func(t *testing.T) { want.check(t, wallet) })
	}
	if count < 24 {
		t.Errorf("only %d requests", count)
	}
}

func (want recorded) check(t *testing.T, wallet Wallet) {
	r, err := Parse([]byte(want.URI))
	if (err != nil) != want.Refused {
		t.Fatalf("error %v", err)
	}
	if want.Refused {
		return
	}
	if r.Version != want.Version || !bytes.Equal(r.appendPayload(nil), want.Payload) {
		t.Errorf("version %d, payload %x", r.Version, r.appendPayload(nil))
	}
	if r.Callback != want.Request.Callback || r.Broadcast != (want.Request.Flags&1 != 0) || r.Background != (want.Request.Flags&2 != 0) {
		t.Errorf("%+v", r)
	}
	if signed := (want.RequestDigest != antelope.Checksum256{}); r.IsSigned() != signed || signed && r.digest() != want.RequestDigest {
		t.Errorf("signed %v, over %s", r.IsSigned(), r.digest())
	}
	chains := testkit.Must(r.Chains())
	chainID, trx := chains[len(chains)-1], antelope.SignedTransaction{Transaction: testkit.Must(r.Resolve(wallet))}
	if w := want.Resolved; chainID != w.ChainID || !bytes.Equal(trx.Append(nil), w.Packed) || trx.ID() != w.ID || trx.Digest(chainID) != w.Digest {
		t.Errorf("on %s: %x", chainID, trx.Append(nil))
	}
	if key, err := want.Resolved.Signature.Recover(trx.Digest(chainID)); err != nil || key != antelope.DevelopmentKey().Public() {
		t.Errorf("the recorded signature is by %s: %v", key, err)
	}
}
