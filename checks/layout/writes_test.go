package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

// ownWriters are the packages that write without atomicfile, and why they must.
var ownWriters = map[string]string{
	"internal/atomicfile":  "it is the way",
	"internal/chain/store": "a database orders its own writes and syncs",
	"internal/spool":       "its temporary files replace nothing",
	"internal/cli/prompt":  "it opens the terminal",

	"internal/signing/sshagent": "it opens a named pipe of Windows",
}

func TestFilesAreSavedAtomically(t *testing.T) {
	files := token.NewFileSet()
	for _, p := range product(t) {
		part := partOf(p.ImportPath)
		if ownWriters[strings.TrimPrefix(p.ImportPath, module)] != "" || part == "bench" || part == "testkit" {
			continue
		}
		for _, path := range testkit.Must(filepath.Glob(filepath.Join(p.Dir, "*.go"))) { // those of every system
			if strings.HasSuffix(path, "_test.go") {
				continue
			}
			for _, write := range directWrites(testkit.Must(parser.ParseFile(files, path, nil, parser.SkipObjectResolution))) {
				t.Errorf("%s: save the file through internal/atomicfile, not with %s", files.Position(write.Pos()), types.ExprString(write))
			}
		}
	}
}

func TestDirectWritesAreFound(t *testing.T) {
	for statement, direct := range map[string]bool{
		"os.WriteFile(p, b, 0)":                     true,
		"save := os.Create":                         true,
		"os.OpenFile(p, os.O_RDWR, 0)":              true,
		"os.OpenFile(p, os.O_RDONLY|os.O_TRUNC, 0)": true,
		"vfs.Default.Create(p, c)":                  true,
		"cmd.GenBashCompletionFileV2(p, true)":      true,
		"os.OpenFile(p, os.O_RDONLY, 0)":            false,
		"os.Open(p)":                                false,
		"wallet.Create(p)":                          false,
	} {
		file := testkit.Must(parser.ParseFile(token.NewFileSet(), "", "package p; func _() {"+statement+"}", 0))
		if found := len(directWrites(file)) > 0; found != direct {
			t.Errorf("%s: found is %t", statement, found)
		}
	}
}

var writesAFile = regexp.MustCompile(`^(os|ioutil|vfs\.Default)\.(WriteFile|Create|CreateTemp|TempFile|OpenFile|OpenReadWrite|OpenRoot|CopyFS|Truncate|Rename)$|\.Gen\w+CompletionFile`).MatchString

func directWrites(file *ast.File) (writes []ast.Expr) {
	var reads []ast.Expr
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.CallExpr:
			if len(node.Args) == 3 && types.ExprString(node.Args[1]) == "os.O_RDONLY" {
				reads = append(reads, node.Fun)
			}
		case *ast.SelectorExpr:
			if writesAFile(types.ExprString(node)) && !slices.Contains(reads, ast.Expr(node)) {
				writes = append(writes, node)
			}
		}
	}
	return writes
}
