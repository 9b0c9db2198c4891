package term

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSameStream(t *testing.T) {
	dir := t.TempDir()
	open := func(name string) io.Writer {
		f, err := os.OpenFile(filepath.Join(dir, name), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { f.Close() })
		return f
	}
	text := new(strings.Builder)
	for i, c := range []struct {
		a, b io.Writer
		same bool
	}{{open("a"), open("a"), true}, {open("a"), open("b"), false}, {text, text, true}, {text, new(strings.Builder), false}, {text, open("a"), false}} {
		if SameStream(c.a, c.b) != c.same {
			t.Errorf("case %d: want %v", i, c.same)
		}
	}
}
