//go:build integration

package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

// The command type-checks for every system that is released. Compiling it for each would take minutes.
func TestIntegrationEverySystem(t *testing.T) {
	settings := testkit.Must(os.ReadFile(filepath.Join(testkit.Root(t), ".goreleaser.yaml")))
	targets := regexp.MustCompile(`targets: \[(.+)\]`).FindSubmatch(settings)
	if targets == nil {
		t.Fatal(".goreleaser.yaml has no targets")
	}
	c := &crossChecker{files: token.NewFileSet(), parsed: map[string]*ast.File{}}
	for target := range strings.SplitSeq(string(targets[1]), ", ") {
		if system, processor, _ := strings.Cut(target, "_"); system != runtime.GOOS || processor != runtime.GOARCH {
			t.Run(target, func(t *testing.T) { c.check(t, system, processor) })
		}
	}
}

type crossChecker struct {
	files  *token.FileSet
	parsed map[string]*ast.File
}

// check reads all of topi's own packages, and only the declarations of others.
func (c *crossChecker) check(t *testing.T, system, processor string) {
	checked := map[string]*types.Package{"unsafe": types.Unsafe}
	for _, p := range list(t, []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor}, "-deps", "./cmd/topi") {
		if checked[p.ImportPath] != nil {
			continue
		}
		ours := partOf(p.ImportPath) != ""
		config := types.Config{
			Importer: imports{checked, p.ImportMap}, Sizes: types.SizesFor("gc", processor), IgnoreFuncBodies: !ours,
			Error: func(err error) { t.Error(err) },
		}
		var files []*ast.File
		for _, name := range p.GoFiles {
			files = append(files, c.parse(filepath.Join(p.Dir, name)))
		}
		checked[p.ImportPath], _ = config.Check(p.ImportPath, c.files, files, nil)
		if ours && len(p.SFiles) == 0 {
			c.wantBodies(t, files)
		}
	}
}

func (c *crossChecker) parse(path string) *ast.File {
	if c.parsed[path] == nil {
		c.parsed[path] = testkit.Must(parser.ParseFile(c.files, path, nil, parser.SkipObjectResolution))
	}
	return c.parsed[path]
}

// wantBodies finds a function that is in assembly for another processor only.
func (c *crossChecker) wantBodies(t *testing.T, files []*ast.File) {
	for _, file := range files {
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && f.Body == nil {
				t.Errorf("%s: %s has no body", c.files.Position(f.Pos()), f.Name)
			}
		}
	}
}

type imports struct {
	checked  map[string]*types.Package
	vendored map[string]string
}

func (i imports) Import(path string) (*types.Package, error) {
	if vendored, ok := i.vendored[path]; ok {
		path = vendored
	}
	return i.checked[path], nil
}
