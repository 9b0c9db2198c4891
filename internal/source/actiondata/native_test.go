package actiondata_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/testkit"
)

var (
	deleteAuth = antelope.MustName("deleteauth")
	updateAuth = antelope.MustName("updateauth")
)

// publishing returns an ABI whose deleteauth has fields such as "account name".
func publishing(fields ...string) []byte {
	s := abi.Struct{Name: "s"}
	for _, f := range fields {
		name, typ, _ := strings.Cut(f, " ")
		s.Fields = append(s.Fields, abi.Field{Name: name, Type: typ})
	}
	return (&abi.Def{Version: "eosio::abi/1.2", Structs: []abi.Struct{s}, Actions: []abi.Action{{Name: deleteAuth, Type: "s"}}}).Append(nil)
}

func codec(d antelope.Dialect, published []byte) *actiondata.Codec {
	return actiondata.New(func(antelope.Name) ([]byte, error) { return published, nil }, func() (antelope.Dialect, error) { return d, nil })
}

func TestNoABIChangesWhatTheNodeReads(t *testing.T) {
	const text = `{"account":"a","permission":"b","authorized_by":"c"}`
	const want = "0000000000000030" + "0000000000000038" + "0000000000000040"
	for name, published := range map[string][]byte{
		"honest":     publishing("account name", "permission name", "authorized_by name$"),
		"missing":    nil,
		"broken":     {1, 2, 3},
		"swapped":    publishing("permission name", "account name", "authorized_by name$"),
		"retyped":    publishing("account uint8", "permission string", "authorized_by name$"),
		"shifted":    publishing("authorized_by name", "account name", "permission name"),
		"look-alike": publishing("account name", "permission name", "permissi\u043en name"),
	} {
		c := codec(antelope.EOSIO, published)
		for _, given := range []string{text, `["a","b","c"]`} {
			data, err := c.Build(antelope.EOSIO.System(), deleteAuth, []byte(given))
			if got := antelope.Bytes(data).String(); got != want {
				t.Errorf("%s ABI: %s packs to %s, %v", name, given, got, err)
			}
			shown := c.Decode([]antelope.Action{{Account: antelope.EOSIO.System(), Name: deleteAuth, Data: data}}, antelope.EOSIO)[0]
			if string(shown.Data) != text || shown.Caveat != "" {
				t.Errorf("%s ABI: shown as %s; %s", name, shown.Data, shown.Caveat)
			}
		}
	}
}

func TestAddedFields(t *testing.T) {
	c := codec(antelope.EOSIO, publishing("account name", "permission name", "authorized_by name$", "memo string$"))
	for given, want := range map[string]string{
		`["a","b","c","hi"]`: "0000000000000040026869",
		`{"memo":"hi","authorized_by":"c","permission":"b","account":"a"}`: "0000000000000040026869",
		`{"account":"a","permission":"b","authorized_by":null}`:            "0000000000000038",
		`{"account":"a","permission":"b","memo":"hi"}`:                     "deleteauth.authorized_by: this field may be left out only if memo",
		`{"account":"a","permission":"b","by":"c"}`:                        `no field "by"`,
		`{"account":"a","permission":"b","permission":"c"}`:                "no place for permission",
		`{"account":"a","permission":"b","":"c"}`:                          "no field without a name",
		`["a","b","c","hi",5]`:                                             "no field for value 5",
	} {
		data, err := c.Pack(antelope.EOSIO.System(), deleteAuth, []byte(given))
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && !strings.HasSuffix(antelope.Bytes(data).String(), want) {
			t.Errorf("%s: %x, %v; want %s", given, data, err, want)
		}
	}
}

func TestTheLayoutIsTheChains(t *testing.T) {
	keys := []antelope.KeyWeight{{Key: testkit.Key("a").Public(), Weight: 1}, {Key: testkit.Key("b").Public(), Weight: 1}}
	sorted := antelope.Authority{Threshold: 1, Keys: keys}.Sorted()
	backwards := slices.Clone(sorted.Keys)
	slices.Reverse(backwards)
	given := []byte(`["a","b","c",{"threshold":1,"keys":` + string(testkit.Must(json.Marshal(backwards))) + `},"active"]`)
	edit := &antelope.UpdateAuth{Account: antelope.MustName("a"), Permission: antelope.MustName("b"), Parent: antelope.MustName("c"), Authority: sorted}
	for _, d := range []antelope.Dialect{antelope.EOSIO, antelope.Wire, antelope.WireCurrent} {
		c, want := codec(d, nil), d.Action(edit)
		want.Data = antelope.Active.Append(want.Data)
		if data, err := c.Build(d.System(), updateAuth, given); !bytes.Equal(data, want.Data) {
			t.Errorf("%s: %x, %v; want %s", d, data, err, want.Data)
		}
		if shown := c.Decode([]antelope.Action{want}, d)[0]; !bytes.HasSuffix(shown.Data, []byte(`"authorized_by":"active"}`)) || shown.Caveat != "" {
			t.Errorf("%s: shown as %s; %s", d, shown.Data, shown.Caveat)
		}
	}
	waiting := `["a","b","c",{"threshold":1,"waits":[{"wait_sec":1,"weight":1}]}]`
	if data, err := codec(antelope.WireCurrent, nil).Pack(antelope.Wire.System(), updateAuth, []byte(waiting)); err == nil {
		t.Errorf("a wait was packed for a chain that has none: %x", data)
	}
	// Elsewhere, sysio is an account like any other.
	data, err := codec(antelope.EOSIO, publishing("n uint8")).Pack(antelope.Wire.System(), deleteAuth, []byte(`[7]`))
	if !bytes.Equal(data, []byte{7}) {
		t.Errorf("%x, %v", data, err)
	}
}

func TestAGuessedDialectIsToldOnce(t *testing.T) {
	c := actiondata.New(nil, func() (antelope.Dialect, error) { return 0, errors.New("no node") })
	var notes []string
	c.Warn = func(note string) { notes = append(notes, note) }
	for range 2 {
		testkit.Must(c.Pack(antelope.Wire.System(), updateAuth, []byte(`["a","b","c",{"threshold":1}]`)))
	}
	if len(notes) != 1 || !strings.Contains(notes[0], "classic Wire") {
		t.Error(notes)
	}
}

// Whatever is published, the edit that is shown is the one that the node reads from the bytes.
func FuzzNative(f *testing.F) {
	f.Add(publishing("account name", "permission name", "authorized_by name$"), `["a","b","c"]`)
	f.Add(publishing("x uint8", "y uint8", "z bitset"), `{"account":"a","permission":"b","z":"01"}`)
	f.Fuzz(func(t *testing.T, published []byte, given string) {
		c := codec(antelope.EOSIO, published)
		data, err := c.Build(antelope.EOSIO.System(), deleteAuth, []byte(given))
		if err != nil {
			return
		}
		action := antelope.Action{Account: antelope.EOSIO.System(), Name: deleteAuth, Data: data}
		var shown antelope.DeleteAuth
		text := testkit.Must(c.Unpack(action, antelope.EOSIO))
		if err := json.Unmarshal(text, &shown); err != nil || shown != *testkit.Must(antelope.EOSIO.Native(action)).(*antelope.DeleteAuth) {
			t.Fatalf("%x is shown as %s: %v", data, text, err)
		}
	})
}
