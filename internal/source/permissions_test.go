package source

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/permfile"
)

func TestPermissionFiles(t *testing.T) {
	dir := t.TempDir()
	for file, text := range map[string]string{
		"a.yaml":      "version: 1\nkeys: {hot: }\naccounts:\n  jack: {owner: hot, active: app@sysio.code, links_unknown: true}\n",
		"b.json":      `{"version": 1, "accounts": {"nick": null}}`,
		"compose.yml": "version: '3'\nservices: {}\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, file), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var notes []string
	s, err := Open(t.Context(), Options{Files: []string{dir}, Warn: func(note string) { notes = append(notes, note) }})
	if err != nil {
		t.Fatal(err)
	}
	hot := permfile.ThrowawayKey("hot").Public()
	if key, _ := s.ParseKey("hot"); key != hot || s.KeyText(hot) != "hot" || len(s.Throwaways()) != 3 {
		t.Errorf("hot is %s, shown as %s, among %v", key, s.KeyText(hot), s.Throwaways())
	}
	if s.Rules().Dialect != antelope.Wire || s.LinksKnown(antelope.MustName("jack")) || !s.LinksKnown(antelope.MustName("nick")) {
		t.Errorf("dialect %s, or the links, are wrong", s.Rules().Dialect)
	}
	if _, err := s.Account(antelope.MustName("app")); err == nil {
		t.Error("an account that is only named must be unknown")
	}
	if len(notes) != 1 || !strings.Contains(notes[0], "compose.yml") {
		t.Errorf("notes: %q", notes)
	}

	_, err = Open(t.Context(), Options{Files: []string{"-"}, Stdin: strings.NewReader("version: 1\naccounts:\n  jack: {owner: hot}\n")})
	if err == nil || !strings.Contains(err.Error(), "standard input: line 3, column 17: no key is named") {
		t.Errorf("got %v", err)
	}
}
