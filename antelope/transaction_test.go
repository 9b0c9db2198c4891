package antelope_test

import (
	"bytes"
	"compress/zlib"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/testkit"
)

var genTransaction = rapid.Custom(func(t *rapid.T) antelope.SignedTransaction {
	return antelope.SignedTransaction{
		Transaction:     rapid.Make[antelope.Transaction]().Draw(t, "transaction"),
		Signatures:      rapid.SliceOfN(genSignature, 0, 3).Draw(t, "signatures"),
		ContextFreeData: rapid.Make[[]antelope.Bytes]().Draw(t, "data"),
	}
})

func TestTransactionRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := genTransaction.Draw(t, "signed")
		packed := want.Pack(antelope.Compression(rapid.ByteMax(1).Draw(t, "compression")))
		for _, got := range []*antelope.SignedTransaction{
			must(antelope.NewDecoder(packed.Append(nil)).PackedTransaction().Unpack()),
			must(antelope.UnmarshalTransaction(must(json.Marshal(packed)), nil)),
			must(antelope.UnmarshalTransaction(must(json.Marshal(want)), nil)),
			must(antelope.UnmarshalTransaction(fmt.Appendf(nil, `{"trx":{"transaction":%s}}`, must(json.Marshal(want))), nil)),
		} {
			if !bytes.Equal(got.Pack(0).Append(nil), want.Pack(0).Append(nil)) {
				t.Fatalf("came back as %+v", got)
			}
		}
	})
}

func sample() antelope.SignedTransaction {
	alice := antelope.MustLevel("alice@active")
	return antelope.SignedTransaction{Transaction: antelope.Transaction{
		Expiration: 1, RefBlockNum: 2, RefBlockPrefix: 3, DelaySec: 300,
		Actions: []antelope.Action{antelope.EOSIO.Action(&antelope.DeleteAuth{Account: alice.Actor, Permission: antelope.MustName("a")}, alice)},
	}}
}

func TestPinnedBytes(t *testing.T) {
	const want = "01000000" + "0200" + "03000000" + "00" + "00" + "ac02" + "00" + "01" +
		"0000000000ea3055" + "0040cbdaa8aca24a" + "01" + "0000000000855c34" + "00000000a8ed3232" +
		"10" + "0000000000855c34" + "0000000000000030" + "00"
	if got := antelope.Bytes(sample().Append(nil)).String(); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestOtherEncodingsKeepTheID(t *testing.T) {
	trx := sample()
	packed := trx.Pack(antelope.Uncompressed)
	b := packed.PackedTransaction
	packed.PackedTransaction = bytes.Join([][]byte{b[:10], {0x80}, b[10:], []byte("trailing")}, nil)
	packed.PackedContextFreeData = []byte{0}
	if got := must(packed.Unpack()); got.ID() != trx.ID() || got.Digest(trx.ID()) != trx.Digest(trx.ID()) {
		t.Error("a padded form is another transaction")
	}
}

func TestInflationLimit(t *testing.T) {
	for size, refused := range map[int]bool{limits.InflatedBytes: false, limits.InflatedBytes + 1: true} {
		var deflated bytes.Buffer
		w := zlib.NewWriter(&deflated)
		must(w.Write(make([]byte, size)))
		w.Close()
		_, err := antelope.PackedTransaction{Compression: antelope.Zlib, PackedTransaction: deflated.Bytes()}.Unpack()
		if errors.Is(err, fault.TxDecompression) != refused {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}

func TestListLimit(t *testing.T) {
	for items, refused := range map[int]bool{limits.ListItems: false, limits.ListItems + 1: true} {
		trx := antelope.SignedTransaction{ContextFreeData: make([]antelope.Bytes, items)}
		if _, err := trx.Pack(antelope.Zlib).Unpack(); (err != nil) != refused {
			t.Errorf("%d items: %v", items, err)
		}
	}
}

func TestSignKeepsSignatures(t *testing.T) {
	trx, chain := sample(), antelope.Checksum256{1}
	a, b := testkit.Key("a"), testkit.Key("b")
	if err := errors.Join(trx.Sign(chain, a), trx.Sign(chain, b, a, b)); err != nil {
		t.Fatal(err)
	}
	if keys := must(trx.Keys(chain)); !reflect.DeepEqual(keys, []antelope.PublicKey{a.Public(), b.Public()}) {
		t.Error(keys)
	}
}

func TestActionData(t *testing.T) {
	read := func(action string, pack antelope.PackFunc) (string, error) {
		trx, err := antelope.UnmarshalTransaction([]byte(`{"ref_block_num":"7","actions":[`+action+`]}`), pack)
		if err != nil {
			return "", err
		}
		return trx.Actions[0].Data.String(), nil
	}
	pack := func(_, _ antelope.Name, arguments []byte) ([]byte, error) { return arguments, nil }
	for action, want := range map[string]string{
		`{"account":"a","name":"b","data":"ff"}`:                                          "ff",
		`{"account":"a","name":"b","data":{"x":1},"hex_data":"ee"}`:                       "ee",
		`{"account":"a","name":"b","data":{}}`:                                            "7b7d",
		`{"account":"sysio","name":"deleteauth","data":{"account":"a","permission":"b"}}`: "00000000000000300000000000000038",
	} {
		if got, err := read(action, pack); got != want {
			t.Errorf("%s: %s, %v", action, got, err)
		}
	}
	for action, want := range map[string]string{
		`{"account":"a","name":"b","data":{}}`:                           "actions[0]: data of a::b: it is not hexadecimal, and packing it needs the contract's ABI",
		`{"account":"a","name":"b","data":"fg"}`:                         "character 2, 'g'",
		`{"account":"eosio","name":"deleteauth","data":{"account":"a"}}`: "permission is missing",
		`{"name":"b"}`: `needs "account"`,
	} {
		_, err := read(action, nil)
		wantError(t, err, want)
	}
	_, err := antelope.UnmarshalTransaction([]byte(`{"account_name":"a"}`), nil)
	wantError(t, err, "not a transaction")
}

func TestNativeActionsRoundTrip(t *testing.T) {
	authority := antelope.KeyAuthority(testkit.Key("a").Public())
	for _, want := range []antelope.Native{
		&antelope.NewAccount{Creator: 1, Name: 2, Owner: authority, Active: antelope.LevelAuthority(antelope.MustLevel("a@b"))},
		&antelope.UpdateAuth{Account: 1, Permission: 2, Parent: 3, Authority: authority},
		&antelope.DeleteAuth{Account: 1, Permission: 2},
		&antelope.LinkAuth{Account: 1, Contract: 2, Action: 3, Permission: 4},
		&antelope.UnlinkAuth{Account: 1, Contract: 2, Action: 3},
		&antelope.CancelDelay{Level: antelope.MustLevel("a@b"), ID: antelope.Checksum256{5}},
		&antelope.SetCode{Account: 1, VMType: 2, VMVersion: 3, Code: []byte{4}},
		&antelope.SetABI{Account: 1, ABI: []byte{2}},
	} {
		var action antelope.Action
		text := fmt.Appendf(nil, `{"account":"sysio","name":%q,"data":%s}`, want.ActionName(), must(json.Marshal(want)))
		if err := json.Unmarshal(text, &action); err != nil {
			t.Fatal(err)
		}
		if got := must(antelope.Wire.Native(action)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s came back as %+v", text, got)
		}
		if got := must(antelope.EOSIO.Native(action)); got != nil {
			t.Errorf("%s is native on another dialect", action)
		}
		action.Data = action.Data[:len(action.Data)-1]
		_, err := antelope.Wire.Native(action)
		wantError(t, err, "at byte")
	}
}
