package conformance

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

// A mistake in packing or signing would go unseen if the tools made it too.
// The files are read directly, so that no build tag can hide an import.
func TestToolsShareNoCodeWithTopi(t *testing.T) {
	const module = "github.com/topi-auth/topi/"
	read := 0
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		read++
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, "\"`")
			if strings.HasPrefix(imported, module) && !strings.HasPrefix(imported, module+"conformance/") {
				t.Errorf("%s imports %s", path, imported)
			}
		}
		return nil
	})
	if err != nil || read == 0 {
		t.Errorf("%d files were read: %v", read, err)
	}
}
