package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// holds fails unless path has that text, and its folder that many entries.
func holds(t *testing.T, path, want string, entries int) {
	t.Helper()
	text, _ := os.ReadFile(path)
	found, err := os.ReadDir(filepath.Dir(path))
	if err != nil || string(text) != want || len(found) != entries {
		t.Errorf("%s holds %q, not %q, among %v (%v)", path, text, want, found, err)
	}
}

func TestAFailedWriteChangesNothing(t *testing.T) {
	full := errors.New("the disk is full")
	for _, o := range []Options{{}, Output, Private} {
		path := filepath.Join(t.TempDir(), "file")
		for entries, before := range []string{"", "old"} {
			err := o.SaveFrom(path, func(w io.Writer) error {
				_, _ = io.WriteString(w, "half")
				holds(t, path, before, entries+1)
				return full
			})
			if !errors.Is(err, full) {
				t.Errorf("got %v", err)
			}
			check(t, o.Check(path))
			holds(t, path, before, entries)
			check(t, o.Save(path, []byte("old")))
		}
		check(t, o.Save(path, []byte("n")))
		holds(t, path, "n", 1)
	}
}

func TestANewFileReplacesNone(t *testing.T) {
	path, o := filepath.Join(t.TempDir(), "key"), Options{New: true}
	raced := o.SaveFrom(path, func(io.Writer) error { return o.Save(path, []byte("first")) })
	late := o.Save(path, []byte("second"))
	if !errors.Is(raced, fs.ErrExist) || !errors.Is(late, fs.ErrExist) {
		t.Errorf("got %v and %v", raced, late)
	}
	holds(t, path, "first", 1)
}

func TestErrorsNameTheUsersFile(t *testing.T) {
	dir := t.TempDir()
	for path, want := range map[string]error{filepath.Join(dir, "no", "file"): fs.ErrNotExist, dir: ErrNotOrdinary} {
		for _, err := range []error{Output.Check(path), Output.Save(path, nil)} {
			if !errors.Is(err, want) || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") || strings.Contains(err.Error(), ".saving") {
				t.Errorf("%s: got %v", path, err)
			}
		}
	}
}
