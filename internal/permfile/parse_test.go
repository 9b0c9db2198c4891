package permfile

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

var (
	name  = antelope.MustName
	level = antelope.MustLevel
	dev   = antelope.DevelopmentKey().Public()
)

func fixture(t testing.TB) string {
	data, err := os.ReadFile("testdata/version1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r", "")
}

func mustParse(t testing.TB, text string) *File {
	t.Helper()
	f, err := Parse([]byte(text))
	if err != nil {
		t.Fatalf("%v in\n%.2000s", err, text)
	}
	return f
}

func TestVersion1(t *testing.T) {
	f := mustParse(t, fixture(t))
	cold := antelope.MustPublicKey("PUB_K1_7T125prMnG9187t2fAsh6gcj8ESfRLn16isCSdUZEU3EmzeP9y")
	owner, active := ThrowawayKey("nick-owner").Public(), ThrowawayKey("nick-active").Public()
	chain, _ := antelope.ParseChecksum256("73e4385a2708e6d7048834fbc1079f2fabb17b3c125b146af438971e90716c4d")
	want := &File{
		Dialect: new(antelope.EOSIO), Chain: chain,
		Keys: []Key{{"ci", dev, false}, {"jack-cold", cold, true}, {"nick-owner", owner, true}, {"nick-active", active, true}},
		Accounts: []Account{
			{Line: 10, Account: authz.NewAccount(name("nick"), antelope.KeyAuthority(owner), antelope.KeyAuthority(active))},
			{Line: 11, Creator: name("nick"), LinksUnknown: true, Account: &authz.Account{
				Name: name("jack"), Privileged: true,
				Permissions: []authz.Permission{
					{Name: antelope.Active, Parent: antelope.Owner, Authority: antelope.Authority{
						Threshold: 2, Keys: []antelope.KeyWeight{{Key: owner, Weight: 1}},
						Accounts: []antelope.LevelWeight{{Level: level("app@eosio.code"), Weight: 1}, {Level: level("nick@active"), Weight: 1}},
					}},
					{Name: antelope.Owner, Authority: antelope.KeyAuthority(cold)},
					{Name: name("release.code"), Parent: antelope.Active, Authority: antelope.Authority{
						Threshold: 2, Keys: []antelope.KeyWeight{{Key: dev, Weight: 1}},
						Accounts: []antelope.LevelWeight{{Level: level("katey@active"), Weight: 2}},
						Waits:    []antelope.WaitWeight{{Seconds: 86400, Weight: 1}},
					}},
				},
				Links: []authz.Link{
					{Contract: name("repo"), Action: name("release"), Permission: name("release.code")},
					{Contract: name("wiki"), Permission: name("release.code")},
					{Contract: name("game"), Action: name("play"), Permission: name("eosio.any")},
				},
			}},
		},
		Tests: []Test{
			{Name: "half", Line: 25, As: level("jack@release.code"), Contract: name("repo"), Action: name("release"),
				Signed: []words.Member{{Key: dev}, {Level: level("nick@active")}}, Delay: time.Hour, Expect: Refused},
			{Line: 26, As: level("jack@active"), Updates: antelope.Owner, Approved: []antelope.Level{level("nick@active")}, Expect: "irrelevant_auth_exception"},
			{Line: 27, As: level("jack@active"), Code: name("app"), Expect: "unsatisfied_authorization"},
		},
	}
	want.Lines = f.Lines
	if !reflect.DeepEqual(f, want) {
		t.Errorf("got  %+v\nwant %+v", f, want)
	}
}

func TestLines(t *testing.T) {
	lines := mustParse(t, fixture(t)).Lines
	got := []int{
		lines.Of(level("jack@release.code")), lines.Of(level("jack@owner")), lines.Of(level("jack@gone")), lines.Of(level("nick@active")), lines.Of(level("katey@active")),
		lines.OfLink(name("jack"), name("wiki"), 0), lines.OfLink(name("jack"), name("game"), name("play")), lines.OfLink(name("jack"), name("game"), 0),
	}
	if want := []int{17, 15, 11, 10, 0, 21, 23, 11}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAsPeopleSaveIt(t *testing.T) {
	clean := fixture(t)
	wide := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune(clean)) {
		wide += string([]byte{byte(unit), byte(unit >> 8)})
	}
	for how, text := range map[string]string{
		"byte-order mark":            "\ufeff" + clean,
		"UTF-16":                     wide,
		"CRLF":                       strings.ReplaceAll(clean, "\n", "\r\n"),
		"trailing blanks":            strings.ReplaceAll(clean, "\n", " \t\n"),
		"indented":                   "   " + strings.ReplaceAll(clean, "\n", "\n   "),
		"non-breaking spaces":        strings.ReplaceAll(clean, " ", "\u00a0"),
		"code fence":                 "```yaml" + clean[strings.Index(clean, "\n"):] + "```\n",
		"whole numbers with a point": strings.ReplaceAll(clean, "threshold: 2", "threshold: 2.0"),
		"comments with slashes":      strings.ReplaceAll(clean, "# ", "// "),
		"document marks":             "---" + clean[strings.Index(clean, "\n"):] + "---\n",
		"other spellings":            strings.NewReplacer("wait 24h", "wait 1d", "wiki::*", "wiki", "[game::play]", "game::play", "threshold: 2", `threshold: "2"`).Replace(clean),
	} {
		if got := mustParse(t, text); !reflect.DeepEqual(got, mustParse(t, clean)) {
			t.Errorf("%s: read as %+v", how, got)
		}
	}
}

// jack returns a file in which the given lines, from line 7 on, belong to an account.
func jack(lines ...string) string {
	return "version: 1\nkeys: {hot: , cold: }\naccounts:\n  jack:\n    owner: cold\n    active: hot\n    " + strings.Join(lines, "\n    ") + "\n"
}

func withTest(test string) string { return jack() + "tests:\n  - " + test }

var mistakes = []struct{ text, want string }{
	{"", "it is empty"},
	{"- a", "line 1, column 1: expected a permission file"},
	{"accounts: {a: }", `line 1, column 1: the field "version" is missing`},
	{"novel: 1\nversion: 2", "line 2, column 10: the file has format version 2 and this topi reads up to 1"},
	{"version: 1", `neither "accounts" nor "tests" nor "invariants"`},
	{`{"account_name": "a"}`, "topi export"},
	{"version: 1\nacounts: {}", `line 2, column 1: unknown field "acounts"; did you mean "accounts"?`},
	{"version: 1\nchain: eos\ndialect: wire", "line 3, column 10: the dialect of EOS (Vaulta) is eosio"},
	{"version: 1\n---\nversion: 1", "line 3, column 1: a second document"},
	{"version: 1\naccounts:\n\tjack:", "line 3, column 1: this line is indented with a tab"},
	{"version: 1\naccounts: {a: ,\nb: c", "that starts at line 2, column 11"},
	{"version: 1\naccounts: \x01", "line 2, column 11: control characters"},
	{"version: 1\naccounts: {a: , 'a': }", `line 2, column 17: "a" is given twice`},
	{"version: 1\naccounts: {accountA: }", `line 2, column 12: "accountA" is not a valid name: character 8`},
	{"version: 1\naccounts: {a: {owner: b@active}}", "line 2, column 12: a has no active"},
	{"version: 1\naccounts: {a: {onwer: b@active}}", `line 2, column 16: a has "onwer" but no owner`},
	{"version: 1\naccounts: {a: {owner: {parent: active, signers: b@active}}}", "line 2, column 32: owner has no parent"},
	{"version: 1\nkeys: {a b: }", "line 2, column 8: \"a b\" cannot name a key"},
	{"version: 1\nkeys: {a: EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CW}", "line 2, column 11: "},
	{"version: 1\nkeys: {a: !!binary aGk=}", "line 2, column 11: the tag !!binary"},
	{jack("active: cold"), `line 7, column 5: "active" is given twice, first at line 6`},
	{jack("ops:"), "expected a key, a permission"},
	{jack("ops: hto"), `line 7, column 10: no key is named "hto"; did you mean "hot"?`},
	{jack("ops: nick"), "write nick@active"},
	{jack("ops: [hot, cold]"), "line 7, column 10: a list does not say how many"},
	{jack("ops: {treshold: 2}"), `line 7, column 11: unknown field "treshold"; did you mean "threshold"?`},
	{jack("ops: {signers: [hot, cold]}"), `needs a "threshold"`},
	{jack("ops: {links: [a::b]}"), `needs "signers" or "weights"`},
	{jack("ops: {threshold: 3, signers: [hot, cold]}"), "the weights add up to 2, below the threshold of 3"},
	{jack("ops: {threshold: 1.5, signers: hot}"), "line 7, column 22: expected a threshold, a whole number"},
	{jack("ops: {weights: {hot: 65536}}"), "expected a weight, a whole number from 0 to 65535"},
	{jack("ops: {weights: {hot:1}}"), "a colon, a space and a number"},
	{jack("ops: {threshold: 1, weights: {wait 1h: 1, wait 60m: 1}}"), `"wait 60m" is the same factor as "wait 1h"`},
	{jack("ops: {threshold: 1, signers: [" + dev.String() + ", " + antelope.EOSIO.FormatKey(dev) + "]}"), "is the same factor as"},
	{jack("ops: 3 of hot, cold"), "line 7, column 10: it needs 3 to sign, but only 2 members are listed"},
	{jack("ops: 1 of hto, cold"), `line 7, column 10: member 1: no key is named hto; did you mean "hot"? For the account, write hto@active`},
	{jack("ops: 1 of hot, big-key"), `line 7, column 10: no key is named "big-key"`},
	{jack("ops: 1-of-2: hot, cold"), "M of N with a colon in it needs quotes"},
	{jack("ops: {threshold: 1, signers: '2 of hot, cold'}"), `takes neither "threshold" nor "weights"`},
	{jack("ops: {signers: [2 of hot, cold], threshold: 1}"), "it cannot stand in a list"},
	{"version: 1\naccounts: {a: {active: b@active, owner: 2 of b, c}}", "between { and } it needs quotes"},
	{"version: 1\naccounts: {a: {active: b@active, owner: 1 of b, c}}", "found nothing"},
	{"version: 1\nkeys: {a: }\naccounts: {a: {active: a, owner: 1 of a b}}", "a names both a key and an account"},
	{`{"query_time_ms": 1, "account": {"account_name": "a"}}`, "topi export"},
	{"created: 2020-01-01T00:00:00.000\npermissions: \n     owner     1:    1 a@active\n", "the text of 'cleos get account'"},
	{jack("ops: wait 0s"), "1 s or longer"},
	{jack("ops: wait soon"), "line 7, column 10: "},
	{jack("ops: {parent: actve, signers: hot}"), `line 7, column 19: jack has no permission actve; did you mean "active"?`},
	{jack("a: {parent: b, signers: hot}", "b: {parent: a, signers: hot}"), "loop"},
	{jack("a: {signers: hot, links: [x::y]}", "b: {signers: hot, links: [x::y]}"), `line 8, column 31: "x::y" is already linked, at line 7`},
	{jack("a: {signers: hot, links: ['x:y']}"), "expected CONTRACT::ACTION"},
	{jack("links: [x::y]"), "indent it under the permission"},
	{jack("privileged: true"), `did you mean "is_privileged"?`},
	{jack("created-by: nick"), `did you mean "created_by"?`},
	{jack("release-code: hot"), `"release.code" would be valid`},
	{withTest("{as: jack@active}"), `line 9, column 5: the test has no "expect"`},
	{withTest("{as: jack@active, expect: authorised}"), `did you mean "authorized"?`},
	{withTest("{as: jack@active, action: repo, expect: refused}"), "one action"},
	{withTest("{as: jack@active, action: eosio::updateauth, expect: refused}"), "updates: PERMISSION"},
	{withTest("{as: jack@active, signed: [hot], code: app, expect: refused}"), "a transaction brings only keys"},
	{"version: 1\naccounts: &a {jack: *a}", "line 2, column 21: the alias *a must follow"},
	{"version: 1\naccounts: " + strings.Repeat("[", 40) + strings.Repeat("]", 40), "nested deeper than the limit of 32"},
}

func TestMistakes(t *testing.T) {
	for _, m := range slices.Concat(mistakes, policyMistakes) {
		if _, err := Parse([]byte(m.text)); err == nil || !strings.Contains(err.Error(), m.want) {
			t.Errorf("%s\ngot  %v\nwant %s", m.text, err, m.want)
		}
	}
}

func TestPrivateKeysAreNeverRepeated(t *testing.T) {
	for _, secret := range []string{antelope.DevelopmentKey().WIF(), antelope.DevelopmentKey().Secret()} {
		for _, text := range []string{
			"version: 1\nkeys: {a: %s}", "version: 1\nkeys: {%s: }", "version: 1\nkeys: {a: %sx}", "version: %s", "%s", "%s: 1", "version: *%s",
			"version: 1\naccounts: {%s: }", jack("ops: %s"), jack("ops: %s@active"), jack("ops: 1 of hot, %s"), jack("ops: {signers: hot, links: [%s]}"), jack("ops: wait %s"),
			jack() + "people: {ann: %s}", jack() + "people: {%s: hot}", withInvariant("{of: jack, only: %s}"), withInvariant("{of: %s, only: ann}"),
			withInvariant("{name: %s, of: jack, only: ann}"), withInvariant("{of: jack, needs_at_least: %s}"),
		} {
			_, err := Parse(fmt.Appendf(nil, text, secret))
			if err == nil || strings.Contains(err.Error(), secret[8:18]) {
				t.Errorf("%s: %v", text, err)
			}
		}
	}
}

func TestQuorums(t *testing.T) {
	const others = "  cola:\n" // an account whose name is near a key's
	want := mustParse(t, jack("ops: {threshold: 2, signers: [hot, nick@active, jack@owner, cola@active, wait 1h, "+dev.String()+"]}")+others)
	members := "hot, nick, jack@owner, cola, wait 1h and " + dev.String()
	for _, line := range []string{"ops: 2 of " + members, "ops: '2-of-6: " + members + "'", "ops:\n      signers: 2 of " + members} {
		if got := mustParse(t, jack(line)+others); !reflect.DeepEqual(got.Accounts[0], want.Accounts[0]) {
			t.Errorf("%s is read as %+v", line, got.Accounts[0].Account)
		}
	}
	named := mustParse(t, "version: 1\nkeys: {2-of-3: }\naccounts: {a: {owner: 2-of-3, active: {signers: 2-of-3}}}")
	for _, p := range named.Accounts[0].Permissions {
		if !p.Authority.Equal(antelope.KeyAuthority(ThrowawayKey("2-of-3").Public())) {
			t.Errorf("a key named 2-of-3 is read as %+v", p.Authority)
		}
	}
}

func TestAliases(t *testing.T) {
	got := mustParse(t, jack("a: &board {threshold: 2, signers: [hot, cold]}", "b: *board", "c: {<<: *board, threshold: 1}"))
	want := mustParse(t, jack("a: {threshold: 2, signers: [hot, cold]}", "b: {threshold: 2, signers: [hot, cold]}", "c: {threshold: 1, signers: [hot, cold]}"))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("read as %+v", got.Accounts[0].Account)
	}
}

func TestLimits(t *testing.T) {
	bomb := "version: 1\naccounts:\n  a0: &a0 {x: y}\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("  a%d: &a%[1]d {<<: [%s]}\n", i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 10))
	}
	for text, want := range map[string]string{
		bomb:                        "aliases add more than",
		strings.Repeat("[", 1<<20):  "depth",
		strings.Repeat("- ", 1<<19): "depth",
		strings.Repeat(" ", limits.PermissionFileBytes+1): "larger than the limit",
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestIs(t *testing.T) {
	for text, want := range map[string]bool{
		fixture(t):                                     true,
		"// ours\n{\"accounts\": {}}":                  true,
		"version: 1\ninvariants:\n  - {of: a}":         true,
		"people:\n  ann: k\ninvariants: []":            true,
		`{"invariants": [{"of": "a"}], "version": 1}`:  true,
		"people:\n  ann: 31\n":                         false,
		"accounts:\n  jack:\n":                         true,
		"{version: 1, accounts: {a: }}":                true,
		`{"version":1,"accounts":{"a":null}}`:          true,
		`{"version":"eosio::abi/1.2","types":[]}`:      false,
		"{\"accounts\":\n [{\"account_name\":\"a\"}]}": false,
		"version: '3'\nservices:\n  db:\n":             false,
	} {
		if Is([]byte(text)) != want {
			t.Errorf("Is(%q) is not %v", text, want)
		}
	}
}

// BenchmarkParse should give the same MB/s at each size.
func BenchmarkParse(b *testing.B) {
	for _, n := range []int{1000, 10_000, 100_000} {
		text := []byte("version: 1\nkeys: {k: }\naccounts:\n")
		for i := range n {
			text = fmt.Appendf(text, "  %s:\n    owner: k\n    active: {threshold: 2, signers: [k, bob@active], links: [a::b]}\n", name("acct")+antelope.Name(i+1)<<4)
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				if _, err := Parse(text); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
