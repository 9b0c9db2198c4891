package antelope_test

import (
	"encoding"
	"encoding/hex"
	"encoding/json"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
)

func init() { testkit.SeedRapid() }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func TestNameValues(t *testing.T) {
	for text, want := range map[string]antelope.Name{
		"": 0, "owner": antelope.Owner, "active": antelope.Active,
		"a": 6 << 59, ".a": 6 << 54, "............1": 1, "zzzzzzzzzzzzj": 1<<64 - 1,
	} {
		if got := antelope.MustName(text); got != want || got.String() != text {
			t.Errorf("%q is %#x (%s), want %#x", text, uint64(got), got, uint64(want))
		}
	}
}

func TestBadNamesOfferANearSpelling(t *testing.T) {
	for text, want := range map[string]string{
		"accountA":        `character 8, 'A', is not one of a-z, 1-5 and '.'; "accounta" would be valid`,
		"release-code":    `character 8, '-', is not one of a-z, 1-5 and '.'; "release.code" would be valid`,
		"bob.":            `it ends in a dot; "bob" would be valid`,
		"aaaaaaaaaaaaz":   "13th character",
		"aaaaaaaaaaaaaaa": "15 characters",
		"é\x1b":           `"é\x1b" is not a valid name: character 1, 'é'`,
	} {
		_, err := antelope.ParseName(text)
		wantError(t, err, want)
	}
	for _, text := range []string{"alice", "alice@", "@active", "a@b@c"} {
		if l, err := antelope.ParseLevel(text); err == nil {
			t.Errorf("%q read as %s", text, l)
		}
	}
}

func TestAssets(t *testing.T) {
	for text, want := range map[string]string{
		"1.2345 EOS": "1.2345 EOS", " -0.05  A ": "-0.05 A", "007 X": "7 X", "4611686018427387903 A": "4611686018427387903 A",
	} {
		if got := must(antelope.ParseAsset(text)).String(); got != want {
			t.Errorf("%q prints as %q", text, got)
		}
	}
	for _, text := range []string{
		"1.0", "1. EOS", ".1 EOS", "1,0 EOS", "1e3 EOS", "+1 EOS", "--1 EOS", "1.0 eos", "1.0.0 EOS", "1 ABCDEFGH",
		"4611686018427387904 A", "0.0000000000000000001 A",
	} {
		if a, err := antelope.ParseAsset(text); err == nil {
			t.Errorf("%q read as %s", text, a)
		}
	}
}

func TestTimes(t *testing.T) {
	var sec antelope.TimePointSec
	for _, text := range []string{"2001-09-09T01:46:40", "2001-09-09 01:46:40", "2001-09-09T01:46:40.500", "2001-09-09T01:46:40Z", "2001-09-09T03:46:40+02:00"} {
		if err := sec.UnmarshalText([]byte(text)); err != nil || sec != 1e9 {
			t.Errorf("%s is %d, %v", text, sec, err)
		}
	}
	wantError(t, sec.UnmarshalText([]byte("1969-12-31T23:59:59")), "outside")
	wantError(t, sec.UnmarshalText([]byte("tomorrow")), "not a time")
	if got := antelope.BlockTimestamp(3).String(); got != "2000-01-01T00:00:01.500" {
		t.Error(got)
	}
}

func textRoundTrip[T comparable, P interface {
	*T
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}](t rapid.TB, v T) {
	var back T
	text := must(P(&v).MarshalText())
	if err := P(&back).UnmarshalText(text); err != nil || back != v {
		t.Fatalf("%v printed as %q and came back as %v, %v", v, text, back, err)
	}
}

func TestTextRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		textRoundTrip(t, antelope.Name(rapid.Uint64().Draw(t, "name")))
		code := must(antelope.ParseSymbolCode(rapid.StringMatching(`[A-Z]{1,7}`).Draw(t, "code")))
		symbol := antelope.NewSymbol(rapid.Uint8Max(18).Draw(t, "precision"), code)
		textRoundTrip(t, symbol)
		textRoundTrip(t, antelope.Asset{Amount: rapid.Int64Range(1-1<<62, 1<<62-1).Draw(t, "amount"), Symbol: symbol})
		textRoundTrip(t, antelope.TimePointSec(rapid.Uint32().Draw(t, "sec")))
		textRoundTrip(t, antelope.BlockTimestamp(rapid.Uint32().Draw(t, "slot")))
		textRoundTrip(t, antelope.TimePoint(1000*rapid.Int64Range(0, 1<<45).Draw(t, "ms")))
		textRoundTrip(t, genKey.Draw(t, "key"))
		textRoundTrip(t, genSignature.Draw(t, "signature"))
	})
}

func TestAuthorityValidity(t *testing.T) {
	a, b := testkit.Key("a").Public(), testkit.Key("b").Public()
	if a.Compare(b) > 0 {
		a, b = b, a
	}
	keys := func(keys ...antelope.PublicKey) (list []antelope.KeyWeight) {
		for _, k := range keys {
			list = append(list, antelope.KeyWeight{Key: k, Weight: 1})
		}
		return list
	}
	unsorted := antelope.Authority{Threshold: 2, Keys: keys(b, a), Waits: []antelope.WaitWeight{{Seconds: 3600}, {Seconds: 600}}}
	if err := unsorted.Sorted().Validate(); err != nil {
		t.Error(err)
	}
	for want, authority := range map[string]antelope.Authority{
		"threshold is 0": {Keys: keys(a)},
		a.String() + " must come before " + b.String(): unsorted,
		"600 s must come before 3600 s":                {Threshold: 1, Waits: unsorted.Waits},
		"listed twice":                                 {Threshold: 1, Keys: keys(a, a)},
		"wait is 0 s":                                  {Threshold: 1, Waits: []antelope.WaitWeight{{Weight: 1}}},
		"add up to 2, below the threshold of 3":        {Threshold: 3, Keys: keys(a, b)},
		"over the limit":                               {Threshold: 1, Waits: make([]antelope.WaitWeight, 1<<16+1)},
	} {
		wantError(t, authority.Validate(), want)
	}
}

func TestAuthorityJSON(t *testing.T) {
	key := testkit.Key("a").Public()
	var got antelope.Authority
	text := `{"threshold":"1","keys":[{"key":"` + antelope.Wire.FormatKey(key) + `","weight":1}]}`
	if err := json.Unmarshal([]byte(text), &got); err != nil || !got.Equal(antelope.KeyAuthority(key)) {
		t.Fatal(got, err)
	}
	if out := string(must(json.Marshal(got))); !strings.HasSuffix(out, `"accounts":[],"waits":[]}`) {
		t.Error(out)
	}
	for text, want := range map[string]string{
		`{"keys":[]}`:                                             "threshold is missing",
		`{"threshold":1,"account":[]}`:                            `unknown field "account"`,
		`{"threshold":1,"keys":"x"}`:                              "keys: a JSON string is not expected",
		`{"threshold":-1}`:                                        "not a whole number",
		`{"threshold":1,"accounts":[{}]}`:                         "accounts[0]: permission is missing",
		`{"threshold":1,"waits":[{"wait_sec":1,"weight":65536}]}`: "waits[0]: weight",
	} {
		wantError(t, json.Unmarshal([]byte(text), &got), want)
	}
}

func TestLengthsNeverExceedTheInput(t *testing.T) {
	huge := must(hex.DecodeString("01000000ffffffff0f"))
	allocations := testing.AllocsPerRun(1, func() {
		d := antelope.NewDecoder(huge)
		if a := d.Authority(); a.Keys != nil {
			t.Error("keys were allocated")
		}
		wantError(t, d.Err(), "at byte 9: a length of 4294967295 does not fit in the 0 bytes left")
	})
	if allocations > 20 {
		t.Errorf("%v allocations", allocations)
	}
}
