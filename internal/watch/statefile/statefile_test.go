package statefile

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

// fixture is a file of format 1, and is never rewritten.
func fixture() []byte { return testkit.Must(os.ReadFile(filepath.Join("testdata", "format1.json"))) }

func stored(t *testing.T, text []byte) string {
	path := filepath.Join(t.TempDir(), "state.json")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFormat1LosesNothing(t *testing.T) {
	path := stored(t, fixture())
	f := testkit.Must(Open(path))
	defer f.Close()
	if err := f.Save(); err != nil {
		t.Fatal(err)
	}
	if saved := testkit.Must(os.ReadFile(path)); !bytes.Equal(saved, fixture()) || len(f.ToPost) == 0 {
		t.Errorf("it was saved as %s", saved)
	}
}

func TestADamagedFileIsNoFreshStart(t *testing.T) {
	whole := string(fixture())
	for text, want := range map[string]string{
		"":                   "is damaged",
		"{}":                 "is damaged",
		"version: 1\n":       "is damaged",
		whole[:len(whole)/2]: "is damaged",
		strings.Replace(whole, `"reported":true`, `"reported":false`, 1): "is damaged",
		`{"topi_watch": 2, "content": []}`:                               "use a newer topi",
	} {
		path := stored(t, []byte(text))
		for range 2 { // a failure keeps no lock
			if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%.30q: got %v", text, err)
			}
		}
	}
}

func TestOneWatchAtATime(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "state.json")
	first := testkit.Must(Open(path))
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "another watch") {
		t.Errorf("got %v", err)
	}
	first.Close()
	testkit.Must(Open(path)).Close()
}

func FuzzDecode(f *testing.F) {
	f.Add(fixture())
	f.Fuzz(func(t *testing.T, text []byte) {
		if c, err := decode(text); err != nil && (len(c.ToPost) > 0 || c.State.Standing != nil) {
			t.Errorf("a file that is refused with %v has content", err)
		}
	})
}
