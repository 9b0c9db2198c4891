// Package layout has only tests, which hold the source to the shape that
// docs/architecture.md and CONTRIBUTING.md describe.
package layout

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

const module = "github.com/topi-auth/topi/"

// layers lists the parts of topi from the bottom up. A part is a folder at the
// root or in internal, and may import only those of an earlier layer.
var layers = [][]string{
	{"limits", "fault", "nodejson", "atomicfile", "oneline", "secret", "version"},
	{"secp256k1", "input", "spool", "term"},
	{"antelope"},
	{"words", "wireabi", "devkeys"},
	{"abi", "authz"},
	{"parameters", "ram"},
	{"publicchain", "client"},
	{"remote"},
	{"analysis", "chain", "signing"},
	{"permfile"},
	{"source"},
	{"rehearsal"},
	{"report"},
	{"question"},
	{"server", "inspect", "watch"},
	{"testkit"},
	{"cli", "topitest"},
	{"cmd"},
}

// leaves are used from everywhere, so the picture leaves them out.
var leaves = []string{"limits", "fault", "nodejson", "atomicfile", "oneline", "secret", "version", "secp256k1", "input", "spool", "term", "words", "parameters", "publicchain", "devkeys", "ram", "wireabi", "testkit"}

type goPackage struct {
	ImportPath, Dir                string
	GoFiles, SFiles, Imports, Deps []string
	ImportMap                      map[string]string
}

// list runs go list at the root, with some more variables.
func list(t *testing.T, environment []string, args ...string) (packages []goPackage) {
	t.Helper()
	cmd := exec.Command("go", append([]string{"list", "-json=ImportPath,Dir,GoFiles,SFiles,Imports,Deps,ImportMap"}, args...)...)
	cmd.Dir, cmd.Env, cmd.Stderr = testkit.Root(t), append(os.Environ(), environment...), t.Output()
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var p goPackage
		if err := decoder.Decode(&p); err != nil {
			t.Fatal(err)
		}
		packages = append(packages, p)
	}
	return packages
}

// product lists the packages that topi is built from.
func product(t *testing.T) (packages []goPackage) {
	t.Helper()
	for _, p := range list(t, nil, "./...") {
		// go test repeats a result unless a file that the test itself looked at has changed.
		if _, err := os.ReadDir(p.Dir); err != nil {
			t.Fatal(err)
		}
		if part := partOf(p.ImportPath); part != "checks" && part != "conformance" {
			packages = append(packages, p)
		}
	}
	return packages
}

// partOf returns "" for a package of another module.
func partOf(path string) string {
	path, ours := strings.CutPrefix(path, module)
	if !ours {
		return ""
	}
	part, _, _ := strings.Cut(strings.TrimPrefix(path, "internal/"), "/")
	return part
}

func layerOf(part string) int {
	return slices.IndexFunc(layers, func(parts []string) bool { return slices.Contains(parts, part) })
}

func TestImportsPointDown(t *testing.T) {
	for _, p := range product(t) {
		from := partOf(p.ImportPath)
		if layerOf(from) < 0 {
			t.Errorf("%s is in no layer", p.ImportPath)
		}
		for _, imported := range p.Imports {
			if to := partOf(imported); to != "" && to != from && (layerOf(to) < 0 || layerOf(to) >= layerOf(from)) {
				t.Errorf("%s imports %s, which is not below it", p.ImportPath, imported)
			}
		}
	}
}

func TestWhatIsNotLinked(t *testing.T) {
	const engines, pictures = `pebble|pgx|wazero`, `server/web$|diagram/raster$|^image|x/image`
	for packages, barred := range map[string]string{
		`^(antelope|abi|authz|internal/analysis)`: `^net/http|cobra|yaml|internal/term$|` + engines,
		`^client$`:                             engines + `|cobra|` + pictures,
		`^(inspect|topitest|internal/server)$`: `cobra|pgx|` + pictures,
	} {
		matched := false
		for _, p := range product(t) {
			if !regexp.MustCompile(packages).MatchString(strings.TrimPrefix(p.ImportPath, module)) {
				continue
			}
			matched = true
			if i := slices.IndexFunc(p.Deps, regexp.MustCompile(barred).MatchString); i >= 0 {
				t.Errorf("%s links %s", p.ImportPath, p.Deps[i])
			}
		}
		if !matched {
			t.Errorf("no package matches %s", packages)
		}
	}
}

// A remedy may be a whole command. Otherwise only what faces the user names a flag.
func TestLowerPackagesNameNoFlags(t *testing.T) {
	flag, files := regexp.MustCompile(`(^"|\s)--[a-z]`), token.NewFileSet()
	for _, p := range product(t) {
		if layerOf(partOf(p.ImportPath)) >= layerOf("report") {
			continue
		}
		for _, name := range p.GoFiles {
			file, err := parser.ParseFile(files, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			for node := range ast.Preorder(file) {
				if text, ok := node.(*ast.BasicLit); ok && flag.MatchString(text.Value) && !strings.HasPrefix(text.Value, `"topi `) {
					t.Errorf("%s names a flag: %s", files.Position(text.Pos()), text.Value)
				}
			}
		}
	}
}

func TestArchitectureDrawsTheImports(t *testing.T) {
	imports := map[string]map[string]bool{}
	for _, p := range product(t) {
		from := partOf(p.ImportPath)
		for _, imported := range p.Imports {
			if to := partOf(imported); to != "" && to != from && !slices.Contains(leaves, from) && !slices.Contains(leaves, to) {
				if imports[from] == nil {
					imports[from] = map[string]bool{}
				}
				imports[from][to] = true
			}
		}
	}
	var leadsTo func(from, to string) bool
	leadsTo = func(from, to string) bool {
		return slices.ContainsFunc(slices.Collect(maps.Keys(imports[from])), func(next string) bool { return next == to || leadsTo(next, to) })
	}
	picture := "```mermaid\ngraph TD\n"
	for _, from := range slices.Backward(slices.Concat(layers...)) {
		all := slices.Sorted(maps.Keys(imports[from]))
		direct := slices.DeleteFunc(slices.Clone(all), func(to string) bool {
			return slices.ContainsFunc(all, func(other string) bool { return leadsTo(other, to) })
		})
		if len(direct) > 0 {
			picture += fmt.Sprintf("  %s --> %s\n", from, strings.Join(direct, " & "))
		}
	}
	picture += "```\n"
	page, err := os.ReadFile(filepath.Join(testkit.Root(t), "docs", "architecture.md"))
	if err != nil || !strings.Contains(string(page), picture) {
		t.Errorf("docs/architecture.md (%v) should hold:\n%s", err, picture)
	}
}
