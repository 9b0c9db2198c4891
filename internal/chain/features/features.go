// Package features lists nodeos's built-in protocol features, up to Spring 1.2.
package features

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"
	"sync"

	"github.com/topi-auth/topi/antelope"
)

// Number is nodeos's number for a feature.
type Number uint8

// The features that topi asks about.
const (
	Preactivate      Number = 0
	ForwardSetCode   Number = 8
	ReturnValue      Number = 13
	WASMLimits       Number = 18
	DisableDeferred1 Number = 22
	DisableDeferred2 Number = 23

	firstAfterLeap4 Number = 21
)

// Feature is one of nodeos's built-in protocol features.
type Feature struct {
	Number              Number
	Name                string
	Digest, Description antelope.Checksum256
	Dependencies        []antelope.Checksum256
	// Imports are the host functions that it brings.
	Imports []string
}

// builtins have the hash of each one's description, and come after those they need.
var builtins = []struct {
	number            Number
	name, description string
	needs             []Number
	imports           string
}{
	{0, "PREACTIVATE_FEATURE", "64fe7df32e9b86be2b296b3f81dfd527f84e82b98e363bc97e40bc7a83733310", nil, "preactivate_feature is_feature_activated"},
	{1, "ONLY_LINK_TO_EXISTING_PERMISSION", "f3c3d91c4603cde2397268bfed4e662465293aab10cd9416db0d442b8cec2949", nil, ""},
	{2, "REPLACE_DEFERRED", "9908b3f8413c8474ab2a6be149d3f4f6d0421d37886033f27d4759c47a26d944", nil, ""},
	{3, "NO_DUPLICATE_DEFERRED_ID", "45967387ee92da70171efd9fefd1ca8061b5efe6f124d269cd2468b47f1575a0", []Number{2}, ""},
	{4, "FIX_LINKAUTH_RESTRICTION", "a98241c83511dc86c857221b9372b4aa7cea3aaebc567a48604e1d3db3557050", nil, ""},
	{5, "DISALLOW_EMPTY_PRODUCER_SCHEDULE", "2853617cec3eabd41881eb48882e6fc5e81a0db917d375057864b3befbe29acd", nil, ""},
	{6, "RESTRICT_ACTION_TO_SELF", "e71b6712188391994c78d8c722c1d42c477cf091e5601b5cf1befd05721a57f3", nil, ""},
	{7, "ONLY_BILL_FIRST_AUTHORIZER", "2f1f13e291c79da5a2bbad259ed7c1f2d34f697ea460b14b565ac33b063b73e2", nil, ""},
	{8, "FORWARD_SETCODE", "898082c59f921d0042e581f00a59d5ceb8be6f1d9c7a45b6f07c0e26eaee0222", nil, ""},
	{9, "GET_SENDER", "1eab748b95a2e6f4d7cb42065bdee5566af8efddf01a55a0a8d831b823f8828a", nil, "get_sender"},
	{10, "RAM_RESTRICTIONS", "1812fdb5096fd854a4958eb9d53b43219d114de0e858ce00255bd46569ad2c68", nil, ""},
	{11, "WEBAUTHN_KEY", "927fdf78c51e77a899f2db938249fb1f8bb38f4e43d9c1f75b190492080cbc34", nil, ""},
	{12, "WTMSIG_BLOCK_SIGNATURES", "ab76031cad7a457f4fd5f5fca97a3f03b8a635278e0416f77dcc91eb99a48e10", nil, "set_proposed_producers_ex"},
	{13, "ACTION_RETURN_VALUE", "69b064c5178e2738e144ed6caa9349a3995370d78db29e494b3126ebd9111966", nil, "set_action_return_value"},
	{18, "CONFIGURABLE_WASM_LIMITS2", "8139e99247b87f18ef7eae99f07f00ea3adf39ed53f4d2da3f44e6aa0bfd7c62", nil, "get_wasm_parameters_packed set_wasm_parameters_packed"},
	{16, "BLOCKCHAIN_PARAMETERS", "70787548dcea1a2c52c913a37f74ce99e6caae79110d7ca7b859936a0075b314", nil, "get_parameters_packed set_parameters_packed"},
	{17, "GET_CODE_HASH", "d2596697fed14a0840013647b99045022ae6a885089f35a7e78da7a43ad76ed4", nil, "get_code_hash"},
	{19, "CRYPTO_PRIMITIVES", "68d6405cb8df3de95bd834ebb408196578500a9f818ff62ccc68f60b932f7d82", nil, "alt_bn128_add alt_bn128_mul alt_bn128_pair mod_exp blake2_f sha3 k1_recover"},
	{20, "GET_BLOCK_NUM", "e5d7992006e628a38c5e6c28dd55ff5e57ea682079bf41fef9b3cced0f46b491", nil, "get_block_num"},
	{21, "BLS_PRIMITIVES2", "c0cce5bcd8ea19a28d9e12eafda65ebe6d0e0177e280d4f20c7ad66dcd9e011b", nil, "bls_g1_add bls_g2_add bls_g1_weighted_sum bls_g2_weighted_sum bls_pairing bls_g1_map bls_g2_map bls_fp_mod bls_fp_mul bls_fp_exp"},
	{22, "DISABLE_DEFERRED_TRXS_STAGE_1", "440c3efaaab212c387ce967c574dc813851cf8332d041beb418dfaf55facd5a9", nil, ""},
	{23, "DISABLE_DEFERRED_TRXS_STAGE_2", "a857eeb932774c511a40efb30346ec01bfb7796916b54c3c69fe7e5fb70d5cba", []Number{22}, ""},
	{24, "SAVANNA", "01a8bebb4922c38293a8909668f7d00ba4a21a455c69719ad7dcc33ea1e631c0", []Number{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 17, 18, 19, 20, 21, 22, 23}, "set_finalizers"},
}

// All returns the features in an order in which they can be activated. The
// caller must not change them.
var All = sync.OnceValue(func() []*Feature {
	var all []*Feature
	digests := map[Number]antelope.Checksum256{}
	for _, b := range builtins {
		f := &Feature{Number: b.number, Name: b.name, Dependencies: []antelope.Checksum256{}, Imports: strings.Fields(b.imports)}
		f.Description, _ = antelope.ParseChecksum256(b.description) // the test pins the digests
		for _, n := range b.needs {
			f.Dependencies = append(f.Dependencies, digests[n])
		}
		slices.SortFunc(f.Dependencies, func(a, b antelope.Checksum256) int { return bytes.Compare(a[:], b[:]) })
		f.Digest = f.digest()
		all, digests[f.Number] = append(all, f), f.Digest
	}
	return all
})

// digest covers the kind (0: built in), the description, the dependencies and the number.
func (f *Feature) digest() antelope.Checksum256 {
	packed := append(append(make([]byte, 4), f.Description[:]...), byte(len(f.Dependencies)))
	for _, needed := range f.Dependencies {
		packed = append(packed, needed[:]...)
	}
	return sha256.Sum256(binary.LittleEndian.AppendUint32(packed, uint32(f.Number)))
}

// Leap4 returns the part of All that Leap 4 has.
var Leap4 = sync.OnceValue(func() []*Feature { return All()[:slices.Index(All(), ByNumber(firstAfterLeap4))] })

// ByNumber returns nil for a number that no feature has.
func ByNumber(n Number) *Feature { return find(func(f *Feature) bool { return f.Number == n }) }

// ByDigest returns nil for a digest that no feature has.
func ByDigest(digest antelope.Checksum256) *Feature {
	return find(func(f *Feature) bool { return f.Digest == digest })
}

// ByImport returns the feature that brings a host function, or nil if none does.
func ByImport(function string) *Feature {
	return find(func(f *Feature) bool { return slices.Contains(f.Imports, function) })
}

func find(is func(*Feature) bool) *Feature {
	if i := slices.IndexFunc(All(), is); i >= 0 {
		return All()[i]
	}
	return nil
}

// Set is a set of features.
type Set uint32

// Has reports whether the set holds a feature.
func (s Set) Has(n Number) bool { return s&(1<<n) != 0 }

// With returns the set with one more.
func (s Set) With(n Number) Set { return s | 1<<n }
