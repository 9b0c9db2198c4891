package server

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit/testchain"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// The quick reader may decline anything, but what it accepts it must read as
// encoding/json does.
func FuzzScanPacked(f *testing.F) {
	signature, _ := act.Key("alice").Sign(antelope.Checksum256{1})
	usual := testchain.JSON(antelope.PackedTransaction{Signatures: []antelope.Signature{signature, signature}, PackedTransaction: []byte{1, 2}})
	for _, seed := range []string{
		usual, strings.ReplaceAll(usual, ",", " ,\r\n\t"), strings.Replace(usual, `"none"`, "1", 1),
		`{"packed_trx":"AB","compression":0,"packed_context_free_data":"00","signatures":[]}`,
	} {
		if _, ok := scanPacked([]byte(seed)); !ok {
			f.Errorf("declined %s", seed)
		}
		f.Add([]byte(seed))
	}
	for _, edit := range [][2]string{{`"none"`, "10"}, {"]", ",]"}, {"}", ",}"}, {"}", "}x"}, {"0102", "01\n02"}, {"0102", `0102\`}, {`"none"`, `"null"`}, {`"0102"`, `"\t"`}} {
		f.Add([]byte(strings.Replace(usual, edit[0], edit[1], 1)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		quick, ok := scanPacked(data)
		if !ok {
			return
		}
		var plain antelope.PackedTransaction
		if err := json.Unmarshal(data, &plain); err != nil {
			t.Fatalf("accepted what is not valid: %v", err)
		}
		if !slices.Equal(quick.Append(nil), plain.Append(nil)) {
			t.Fatalf("read %v, want %v", quick, plain)
		}
	})
}

// Whatever is sent, the reply is JSON and the request did not panic.
func FuzzEndpoints(f *testing.F) {
	n := funded(f)
	paths := slices.DeleteFunc(slices.Sorted(maps.Keys(n.server.routes)), func(p string) bool { return !strings.HasPrefix(p, chainPath) })
	packed := n.Signer().Body(pay("1.0000 EOS", ""))
	for i := range paths {
		for _, seed := range []string{
			"", "null", "[null]", packed, "[" + packed + "]", `{"transaction":` + packed + "}", `{"transaction":null,"accounts":[null],"keys":[null],"available_keys":[null]}`,
			`{"account_name":"alice","account":"alice","block_num":7,"block_num_or_id":7,"limit":0,"json":true}`,
			`{"code":"eosio.token","scope":"alice","table":"accounts","action":"transfer","symbol":"EOS","lower_bound":1e9}`,
		} {
			f.Add(uint8(i), seed)
		}
	}
	f.Fuzz(func(t *testing.T, endpoint uint8, body string) {
		path := paths[int(endpoint)%len(paths)]
		reply := n.serve(t.Context(), path, body)
		if !json.Valid(reply.Body) || strings.HasSuffix(reply.Get("error.details.0.message"), "the node's log has the cause") {
			t.Fatalf("%s answers %s", path, reply.Body)
		}
	})
}
