package source

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/testkit"
)

var (
	name = antelope.MustName
	k1   = testkit.Key("k1").Public()
	k2   = testkit.Key("k2").Public()
)

// reply is a get_account reply whose active permission has key and any more factors.
func reply(account string, key string, extra string, delegates ...string) string {
	var levels []string
	for _, d := range delegates {
		levels = append(levels, fmt.Sprintf(`{"permission":{"actor":%q,"permission":"active"},"weight":1}`, d))
	}
	keys := fmt.Sprintf(`"threshold":1,"keys":[{"key":%q,"weight":1}]`, key)
	return fmt.Sprintf(`{"account_name":%q,%s"permissions":[`+
		`{"perm_name":"active","parent":"owner","required_auth":{%s,"accounts":[%s]}},`+
		`{"perm_name":"owner","parent":"","required_auth":{%[3]s}}]}`, account, extra, keys, strings.Join(levels, ","))
}

func write(t testing.TB, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for file, text := range files {
		path := filepath.Join(dir, file)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func openText(t testing.TB, text string) (*Source, error) {
	return Open(t.Context(), Options{Files: []string{"-"}, Stdin: strings.NewReader(text)})
}

func mustOpen(t testing.TB, specs ...string) (*Source, *[]string) {
	t.Helper()
	notes := new([]string)
	o := Options{Files: specs, Warn: func(n string) { *notes = append(*notes, n) }}
	if last := len(specs) - 1; strings.HasPrefix(specs[last], "http://") {
		o.Files = specs[:last]
		o.Node, _ = client.New(specs[last])
	}
	s, err := Open(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return s, notes
}

func wantNames(t *testing.T, what string, got []antelope.Name, err error, want string) {
	t.Helper()
	if text := fmt.Sprint(got); err != nil || text != "["+want+"]" {
		t.Errorf("%s = %s, %v; want [%s]", what, text, err, want)
	}
}

func activeKey(t *testing.T, s *Source, account string) antelope.PublicKey {
	t.Helper()
	a, err := s.Account(name(account))
	if err != nil {
		t.Fatal(err)
	}
	return a.Permission(antelope.Active).Authority.Keys[0].Key
}

func TestFormsOfFile(t *testing.T) {
	alice, bob := reply("alice", k1.String(), "", "bob"), reply("bob", antelope.EOSIO.FormatKey(k2), "")
	for form, text := range map[string]string{
		"array":       "[" + bob + ",\n" + alice + "]",
		"lines":       bob + "\r\n\r\n" + alice + "\r\n",
		"wrapped":     `{"accounts":[` + alice + "," + bob + "]}",
		"pasted":      "\ufeff$ cleos get account alice -j\n" + alice + "\n$ cleos get account bob -j\n" + bob,
		"reformatted": bob + reply("alice", k1.String(), `"ram_quota":13477.0,"created":"28/02/2024","core_liquid_balance":1.5,`, "bob"),
		"Hyperion":    `[{"query_time_ms":1.5,"account":` + alice + `,"links":[],"actions":[{"key":"SYS"}]},{"data":{"account":` + bob + "}}]",
		"a console":   "> console.dir(a, {depth: null})\n" + regexp.MustCompile(`'(\w+)':`).ReplaceAllString(strings.ReplaceAll(alice, `"`, "'"), "\n $1: ") + "\nundefined\n" + bob,
		"Python":      bob + strings.ReplaceAll(reply("alice", k1.String(), `"privileged":False,"voter_info":None,`, "bob"), `"`, "'"),
		"twice":       alice + bob + alice,
	} {
		s, err := openText(t, text)
		if err != nil {
			t.Fatalf("%s: %v", form, err)
		}
		names, err := s.Names(0, math.MaxInt)
		wantNames(t, form+": Names", names, err, "alice bob")
		names, err = s.ByKey(k2)
		wantNames(t, form+": ByKey", names, err, "bob")
		names, err = s.ByActor(name("bob"))
		wantNames(t, form+": ByActor", names, err, "alice")
	}
}

func TestAbsenceIsUnknownUnlessTheWorldIsClosed(t *testing.T) {
	s, _ := openText(t, reply("alice", k1.String(), ""))
	if _, err := s.Account(name("bob")); !errors.Is(err, errNotSaved) || s.Complete() {
		t.Errorf("an account that is not saved: %v, complete %v", err, s.Complete())
	}
	if a, err := Of(t.Context(), authz.Rules{}).Account(name("bob")); a != nil || err != nil {
		t.Errorf("an account outside a closed world: %v, %v", a, err)
	}
}

func TestProgress(t *testing.T) {
	one := reply("alice", k1.String(), "")
	dir := write(t, map[string]string{"a.json": one + one})
	var told string
	o := Options{Progress: func(done, total int64) { told += fmt.Sprintf("%d/%d ", done, total) }}
	o.Files = []string{filepath.Join(dir, "a.json"), dir}
	if _, err := Open(t.Context(), o); err != nil {
		t.Fatal(err)
	}
	if want := fmt.Sprintf("%d/%d %[2]d/%[2]d 1/0 2/0 ", len(one), 2*len(one)); told != want {
		t.Errorf("progress = %s, want %s", told, want)
	}
}

func TestLinksKnown(t *testing.T) {
	s, _ := openText(t, reply("old", k1.String(), "")+reply("new", k1.String(), `"eosio_any_linked_actions":[],`))
	if s.LinksKnown(name("old")) || !s.LinksKnown(name("new")) {
		t.Error("links are known just when the reply has a place for them")
	}
}

func TestHyperionsOwnLinksAreNotTrusted(t *testing.T) {
	wrap := func(reply string) string {
		return `{"account":` + reply + `,"links":[{"permission":"active","code":"game","action":"play"}]}`
	}
	dir := write(t, map[string]string{"a.json": wrap(reply("old", k1.String(), "")) +
		wrap(reply("new", k1.String(), `"eosio_any_linked_actions":[{"account":"wiki"}],`))})
	s, notes := mustOpen(t, dir)
	if a, err := s.Account(name("new")); err != nil || len(a.Links) != 1 || a.Links[0].Contract != name("wiki") || !s.LinksKnown(a.Name) || len(*notes) > 0 {
		t.Errorf("where the node reports links: %+v, %v, %q", a, err, *notes)
	}
	if a, err := s.Account(name("old")); err != nil || len(a.Links) > 0 || s.LinksKnown(a.Name) || !strings.Contains(fmt.Sprint(*notes), "links of old stay unknown") {
		t.Errorf("where it does not: %+v, %v, %q", a, err, *notes)
	}
}

func TestDialectAndSpelling(t *testing.T) {
	eos, sys := antelope.EOSIO.FormatKey(k1), antelope.Wire.FormatKey(k1)
	for _, c := range []struct {
		text    string
		dialect antelope.Dialect
		key     string
	}{
		{reply("alice", eos, ""), antelope.EOSIO, eos},
		{reply("alice", k1.String(), ""), antelope.EOSIO, k1.String()},
		{reply("alice", "FIO"+eos[3:], ""), antelope.EOSIO, "FIO" + eos[3:]},
		{reply("alice", sys, ""), antelope.Wire, sys},
		{reply("alice", k1.String(), `"sysio_any_linked_actions":[],`), antelope.Wire, k1.String()},
		{reply("sysio", k1.String(), ""), antelope.Wire, k1.String()},
		{reply("sysio", eos, ""), antelope.EOSIO, eos},
		{reply("alice", eos, `"core_liquid_balance":"1.0000 XPR",`), antelope.Proton, eos},
		{reply("alice", "FIO"+eos[3:], "") + reply("bob", eos, ""), antelope.EOSIO, eos},
	} {
		s, err := openText(t, c.text)
		if err != nil {
			t.Fatal(err)
		}
		if d, key := s.Rules().Dialect, s.KeyText(k1); d != c.dialect || key != c.key {
			t.Errorf("%s\ngives %s and %s, want %s and %s", c.text, d, key, c.dialect, c.key)
		}
	}
}

func TestCopiesOfOneAccount(t *testing.T) {
	at := func(created, saved string) string {
		return fmt.Sprintf(`"created":"%s-01-01T00:00:00.000","head_block_time":"%s-01-01T00:00:00.000",`, created, saved)
	}
	dir := write(t, map[string]string{
		"a.json":       reply("alice", k2.String(), at("2018", "2024")),
		"old/b.json":   reply("alice", k1.String(), at("2018", "2021")),
		"eos.json":     reply("bob", k1.String(), at("2018", "2024")),
		"wax.JSON":     reply("bob", k2.String(), at("2019", "2025")),
		"package.json": `{"name":"app"}`,
		".git/x.json":  "not JSON",
	})
	s, notes := mustOpen(t, dir)
	for range 2 { // the note comes once
		if activeKey(t, s, "alice") != k2 {
			t.Error("the newer copy did not win")
		}
	}
	if len(*notes) != 2 || !strings.Contains((*notes)[0], "package.json") || !strings.Contains((*notes)[1], "using the newest copy") {
		t.Errorf("notes = %q", *notes)
	}
	if _, err := s.Account(name("bob")); err == nil || !strings.Contains(err.Error(), "eos.json and ") {
		t.Errorf("copies from two chains: %v", err)
	}
	if names, _ := s.ByKey(k1); !slices.Contains(names, name("bob")) {
		t.Error("a search hides one side of a conflict")
	}

	s, notes = mustOpen(t, dir, filepath.Join(dir, "eos.json"))
	if activeKey(t, s, "bob") != k1 || !strings.Contains(fmt.Sprint(*notes), "replaces") {
		t.Errorf("a later source did not settle it openly: %q", *notes)
	}
}

func TestBadFiles(t *testing.T) {
	good := reply("alice", k1.String(), "")
	edit := func(old, new string) string { return strings.Replace(good, old, new, 1) }
	for text, want := range map[string]string{
		"":                                "holds no JSON",
		"[]":                              "holds no accounts",
		"[" + good + ",\n {}]":            "line 2, column 2: this is not a get_account reply",
		`{"account":"alice","tokens":[]}`: "not a get_account reply",
		`{"account":` + edit(`"threshold":1`, `"threshold":null`) + "}":                                 `account alice, permission "active": authority: threshold is missing`,
		"\n[{account_name: 'alice'}]":                                                                   "line 2, column 1: no chain could hold",
		edit(`"accounts":[]`, `"accounts":[Array]`):                                                     "[Array] stands where a console has left data out",
		"created: 2020-01-01T00:00:00.000\npermissions: \n     owner     1:    1 " + k1.String() + "\n": "which leaves out every wait",
		"alice\n└─ owner  threshold 1\n":                                                                "'topi get account NAME -j'",
		`{"account_name":"alice"}`:                                                                      "alice has no owner",
		`{"error":{"name":"account_query_exception"}}`:                                                  "a node's error",
		edit(k1.String(), k1.String()+"x"):                                                              `account alice, permission "active":`,
		edit(`"threshold":1`, `"threshold":0`):                                                          "the threshold is 0",
		edit(`"parent":"owner"`, `"parent":"boss"`):                                                     "the parent of active is always owner",
		edit(`"parent":""`, `"parent":"active"`):                                                        "owner has no parent",
		edit(`"perm_name":"active","parent":"owner"`, `"perm_name":"owner"`):                            "owner is listed twice",
		edit(`"perm_name":"active"`, `"perm_name":"other"`):                                             "alice has no active",
		edit(`"permissions":[`, `"permissions":7,"other":[`):                                            `"permissions" cannot be a JSON number`,
		reply("alice", k1.String(), "", "bob", "bob"):                                                   "lists bob@active twice",
	} {
		if _, err := openText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %q", text, err, want)
		}
	}
}

func TestParseKeyNeverRepeatsAPrivateKey(t *testing.T) {
	private := testkit.Key("k1")
	for _, text := range []string{private.Secret(), private.WIF()} {
		_, err := Of(t.Context(), authz.Rules{}).ParseKey(text)
		if err == nil || strings.Contains(err.Error(), text[10:20]) || !strings.Contains(err.Error(), k1.String()) {
			t.Errorf("error = %v", err)
		}
	}
}

func FuzzReplies(f *testing.F) {
	f.Add(reply("alice", k1.String(), "", "bob"))
	f.Add(`{"accounts":[` + reply("alice", k1.String(), "") + "]}")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := openText(t, text)
		if err != nil {
			return
		}
		names, _ := s.Names(0, math.MaxInt)
		for _, n := range names {
			if a, err := s.Account(n); err == nil && !a.Covers(antelope.Owner, a.Permissions[0].Name) {
				t.Errorf("%s was accepted without a tree under owner", n)
			}
		}
	})
}

// BenchmarkLoad shows by its time per account that loading is linear.
func BenchmarkLoad(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		var text strings.Builder
		for i := range n {
			fmt.Fprintln(&text, reply(antelope.Name(uint64(i+1)<<24|1<<63).String(), k1.String(), "", "bob"))
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				s, err := openText(b, text.String())
				if err != nil {
					b.Fatal(err)
				}
				if names, _ := s.ByKey(k1); len(names) != n {
					b.Fatalf("%d accounts", len(names))
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/account")
		})
	}
}
