package features

import "testing"

// The digests are those that boot scripts pass to eosio::activate.
func TestDigests(t *testing.T) {
	want := map[string]string{
		"PREACTIVATE_FEATURE":           "0ec7e080177b2c02b278d5088611686b49d739925a92d9bfcacd7fc6b74053bd",
		"NO_DUPLICATE_DEFERRED_ID":      "4a90c00d55454dc5b059055ca213579c6ea856967712a56017487886a4d4cc0f",
		"WEBAUTHN_KEY":                  "4fca8bd82bbd181e714e283f83e1b45d95ca5af40fb89ad3977b653c448f78c2",
		"BLS_PRIMITIVES2":               "63320dd4a58212e4d32d1f58926b73ca33a247326c2a5e9fd39268d2384e011a",
		"DISABLE_DEFERRED_TRXS_STAGE_1": "fce57d2331667353a0eac6b4209b67b843a7262a848af0a49a6e2fa9f6584eb4",
		"DISABLE_DEFERRED_TRXS_STAGE_2": "09e86cb0accf8d81c9e85d34bea4b925ae936626d00c984e4691186891f5bc16",
		"SAVANNA":                       "cbe0fafc8fcc6cc998395e9b6de6ebd94644467b1b4a97ec126005df07013c52",
		"GET_BLOCK_NUM":                 "35c2186cc36f7bb4aeaf4487b36e57039ccf45a9136aa856a5d569ecca55ef2b",
	}
	for _, f := range All() {
		if f.Description == [32]byte{} {
			t.Errorf("%s has no description", f.Name)
		}
		if want[f.Name] == f.Digest.String() {
			delete(want, f.Name)
		}
	}
	for name := range want {
		t.Errorf("%s is missing or has the wrong digest", name)
	}
}
