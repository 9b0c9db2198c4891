package permissions

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/testkit"
)

// cutShort fails after a start that is a valid file.
type cutShort struct{}

const validStart = "version: 1\naccounts:\n  alice:\n"

func (cutShort) WriteTo(w io.Writer) (int64, error) {
	n, _ := io.WriteString(w, validStart)
	return int64(n), errors.New("the disk failed")
}

func TestAnExportThatFailsLeavesNoValidFile(t *testing.T) {
	testkit.Must(permfile.Parse([]byte(validStart)))
	var piped strings.Builder
	if err := printWhole(&piped, cutShort{}); err == nil {
		t.Error("the failure was lost")
	}
	if _, err := permfile.Parse([]byte(piped.String())); err == nil {
		t.Errorf("a pipe got a valid file:\n%s", &piped)
	}

	dir := t.TempDir()
	path := filepath.Join(dir, "permissions.yaml")
	file := testkit.Must(os.Create(path))
	testkit.Must(file.WriteString("old"))
	redirected := printWhole(file, cutShort{})
	_ = file.Close()
	saved := saveWhole(path, cutShort{})
	text, entries := testkit.Must(os.ReadFile(path)), testkit.Must(os.ReadDir(dir))
	if redirected == nil || saved == nil || string(text) != "old" || len(entries) != 1 {
		t.Errorf("after %v and %v the file holds %q, among %v", redirected, saved, text, entries)
	}
}
