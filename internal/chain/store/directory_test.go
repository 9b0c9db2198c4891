package store

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
)

func TestDirectoryKeepsItsDataAndItsLock(t *testing.T) {
	o := Options{Dir: filepath.Join(t.TempDir(), "new", "with space")}
	s := open(t, o)
	trySet(s, "a", "1") // Close must commit it
	if _, err := Open(o); !errors.Is(err, ErrInUse) {
		t.Errorf("a second Open gave %v", err)
	}
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Snapshot(); !errors.Is(err, ErrClosed) {
		t.Errorf("Snapshot after Close gave %v", err)
	}
	wantContents(t, open(t, o), "a=1")
}

func TestDirectoryRefusals(t *testing.T) {
	for _, c := range []struct {
		file, text string
		options    Options
		want       string
	}{
		{"FORMAT", "topi data 3 " + formatChecksum([]string{"topi", "data", "3"}), Options{}, "has format version 3"},
		{"FORMAT", "topi other 3\n", Options{}, "format version 3, use a newer topi"},
		{"FORMAT", "hello", Options{}, "is not topi's"},
		{"FORMAT", "topi replica 1\r\n", Options{}, "a copy of a chain kept in PostgreSQL"},
		{"FORMAT", "topi data 1\n", Options{Replica: true}, "a chain of its own"},
		{"notes.txt", "mine", Options{}, `it holds "notes.txt"`},
		{".DS_Store", "", Options{ReadOnly: true}, "holds no topi data"},
	} {
		c.options.Dir = t.TempDir()
		if err := os.WriteFile(filepath.Join(c.options.Dir, c.file), []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := Open(c.options)
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), c.options.Dir) {
			t.Errorf("%s %q: got %v, want %q", c.file, c.text, err, c.want)
		}
		if files, _ := os.ReadDir(c.options.Dir); len(files) != 1 {
			t.Errorf("%s %q: the refused directory now holds %v", c.file, c.text, files)
		}
	}
}

func TestLostDatabaseIsNotAFreshChain(t *testing.T) {
	o := Options{Dir: t.TempDir()}
	s := open(t, o)
	set(t, s, "a", "1")
	if err := errors.Join(s.Close(), os.RemoveAll(filepath.Join(o.Dir, dbDir))); err != nil {
		t.Fatal(err)
	}
	for _, o.ReadOnly = range []bool{true, false} {
		if _, err := Open(o); !IsDamage(err) {
			t.Errorf("got %v", err)
		}
	}
}

func TestReadOnlyNeedsNoSpace(t *testing.T) {
	disk := vfs.NewMem()
	s := open(t, Options{Dir: "data", FS: disk})
	set(t, s, "a", "1")
	_ = s.Close()
	s = open(t, Options{Dir: "data", ReadOnly: true, FS: errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpCreate || op.Kind == errorfs.OpFileWrite || op.Kind == errorfs.OpMkdirAll {
			return errorfs.ErrInjected
		}
		return nil
	}))})
	wantContents(t, s, "a=1")
	if err := trySet(s, "b", "2").Wait(t.Context()); err == nil {
		t.Error("it took a write")
	}
}

func FuzzFormatFile(f *testing.F) {
	f.Add("topi data 1\n")
	f.Add(format{true, FormatVersion}.String())
	f.Fuzz(func(t *testing.T, text string) {
		got, err := parseFormat(text)
		if err != nil {
			return
		}
		if again, err := parseFormat(got.String()); err != nil || again != got || got.version > FormatVersion || !strings.Contains(got.String(), strings.Fields(text)[1]) {
			t.Errorf("%q reads as %q", text, got)
		}
	})
}
