package replay

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/topi-auth/topi/conformance/internal/cases"
)

func TestOnlyTheListedDifferenceIsExcused(t *testing.T) {
	list := HeldBack{"listed": 7}
	at := func(line int) error { return &Difference{Place: cases.Place{File: "f", Line: line}} }
	for _, c := range []struct {
		name      string
		outcome   error
		held      bool
		complaint string
	}{
		{"other", nil, false, ""},
		{"other", at(7), false, "f:7"},
		{"listed", at(7), true, ""},
		{"listed", nil, false, "must no longer be held back"},
		{"listed", at(6), false, "at line 7, but: f:6"},
		{"listed", at(8), false, "at line 7, but: f:8"},
		{"listed", errors.New("no connection"), false, "no connection"},
	} {
		held, err := list.Judge(c.name, c.outcome)
		if held != c.held || !failsWith(err, c.complaint) {
			t.Errorf("%s with %v: got %v, %v; want %v, %q", c.name, c.outcome, held, err, c.held, c.complaint)
		}
	}
}

func TestLoadHeldBack(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list")
	for entry, complaint := range map[string]string{
		"b 9 another reason": "",
		"b 9":                "list:4: an entry is",
		"b has a reason":     `list:4: "has" is not a line number`,
		"a 9 again":          "list:4: a is listed twice",
	} {
		err := os.WriteFile(path, []byte("# comment\n\na 7 a reason\n"+entry), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		list, err := LoadHeldBack(path)
		if !failsWith(err, complaint) || err == nil && (list["a"] != 7 || list["b"] != 9) {
			t.Errorf("%q: got %v, %v; want %q", entry, list, err, complaint)
		}
	}
}
