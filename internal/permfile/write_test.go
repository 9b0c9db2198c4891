package permfile

import (
	"maps"
	"reflect"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

func linkSet(a Account) map[authz.Link]bool {
	set := map[authz.Link]bool{}
	for _, l := range a.Links {
		set[l] = true
	}
	return set
}

// roundTrip requires that both written forms are read back as f.
func roundTrip(t *testing.T, f *File) {
	for _, write := range []func() ([]byte, error){f.YAML, f.JSON} {
		text, err := write()
		if err != nil {
			t.Fatal(err)
		}
		back := mustParse(t, string(text))
		same := back.Chain == f.Chain && back.DialectOr(0) == f.DialectOr(0) && reflect.DeepEqual(back.Keys, f.Keys) && len(back.Accounts) == len(f.Accounts)
		for i := 0; same && i < len(f.Accounts); i++ {
			a, b := f.Accounts[i], back.Accounts[i]
			same = a.Name == b.Name && a.Creator == b.Creator && a.Privileged == b.Privileged && a.LinksUnknown == b.LinksUnknown &&
				reflect.DeepEqual(a.Permissions, b.Permissions) && maps.Equal(linkSet(a), linkSet(b))
		}
		if !same || !Is(text) {
			t.Fatalf("not read back as it was written:\n%s", text)
		}
	}
}

var awkwardNames = []string{"12345", "no", "1e5", "null", "true", "y", "1.5", ".inf", ".nan", "on", "1111111111111", "1.e1"}

func TestNamesStayNames(t *testing.T) {
	for _, text := range awkwardNames {
		f := mustParse(t, strings.ReplaceAll(`
version: 1
keys: {k: }
accounts:
  NAME:
    created_by: NAME
    owner: k
    active: NAME@NAME
    NAME: {signers: [k], links: [NAME, NAME::NAME]}
    child: {parent: NAME, signers: [k]}
`, "NAME", text))
		n, a := name(text), f.Accounts[0]
		if a.Name != n || a.Creator != n || a.Permission(name("child")).Parent != n || a.Links[1] != (authz.Link{Contract: n, Action: n, Permission: n}) {
			t.Errorf("%s was read as %+v", text, a.Account)
		}
		roundTrip(t, f)

		// Readers that interpret scalars must find text too.
		written, _ := f.YAML()
		var other struct{ Accounts map[any]map[any]any }
		if err := yaml.Unmarshal(written, &other); err != nil || other.Accounts[text]["created_by"] != text || !strings.Contains(string(written), `"`+text+`":`) {
			t.Errorf("%s is not text in\n%s(%v)", text, written, err)
		}
	}
}

// fakeIndex stands in for a source, which this package's own tests cannot import.
type fakeIndex struct {
	analysis.Index
	names map[antelope.PublicKey]string
}

func (fakeIndex) PrefetchLevels(...antelope.Level)      {}
func (fakeIndex) LinksKnown(n antelope.Name) bool       { return n != name("old") }
func (s fakeIndex) KeyName(k antelope.PublicKey) string { return s.names[k] }

func TestExport(t *testing.T) {
	spare, nobody := ThrowawayKey("old-owner").Public(), antelope.Authority{Threshold: 1}
	accounts := authz.Accounts{
		name("old"):  authz.NewAccount(name("old"), antelope.KeyAuthority(dev), antelope.KeyAuthority(spare)),
		name("void"): authz.NewAccount(name("void"), nobody, antelope.LevelAuthority(level("old@active"))),
	}
	src := analysis.World{Checker: authz.Checker{State: accounts, Dialect: antelope.Wire}, Index: fakeIndex{names: map[antelope.PublicKey]string{spare: "old-owner"}}}
	got, err := AccountsYAML(src, name("old"), name("void"))
	want := `version: 1
dialect: wire
keys:
  old-owner-2: ` + dev.String() + ` # also ` + antelope.Wire.FormatKey(dev) + `
  old-owner:
accounts:
  old:
    links_unknown: true # the source did not show links; a plan keeps those it finds
    owner: old-owner-2
    active: old-owner
  void:
    owner:
      threshold: 1
      signers: []
    active: old@active
`
	if got != want {
		t.Errorf("got (%v)\n%s", err, got)
	}
	if _, err := AccountsYAML(src, name("gone")); err == nil {
		t.Error("a missing account was exported")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(fixture(f))
	f.Add(jack("a: &b {threshold: 2, signers: [hot, cold]}", "c: {<<: *b, threshold: 1}"))
	for _, m := range mistakes {
		f.Add(m.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Parse([]byte(text)); err == nil && len(file.Accounts) > 0 {
			roundTrip(t, file)
		}
	})
}
