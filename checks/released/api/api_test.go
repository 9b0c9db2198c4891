// Package api holds the exported Go API to that of the last release. It is a
// module of its own so that topi's users do not inherit apidiff. See
// ../doc_test.go for the method.
package api

import (
	"bytes"
	"flag"
	"go/token"
	"go/types"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

var renew = flag.Bool("renew", false, "rewrite the baseline, if nothing in it is broken")

const (
	module = "github.com/topi-auth/topi"
	root   = "../../.."
	suffix = ".export" // of the baseline's files, one for each package
)

// unpromised are the top-level folders whose packages are not for importing.
var unpromised = []string{"checks", "cmd", "conformance", "internal"}

func TestExportedAPI(t *testing.T) {
	current := loadPublic(t)
	report := apidiff.ModuleChanges(
		&apidiff.Module{Path: module, Packages: readBaseline(t)},
		&apidiff.Module{Path: module, Packages: current},
	)
	for _, change := range report.Changes {
		if !change.Compatible {
			t.Error(change.Message)
		}
	}
	if *renew && !t.Failed() {
		writeBaseline(t, current)
	}
}

// loadPublic type-checks the public packages.
func loadPublic(t *testing.T) []*types.Package {
	var paths []string
	for _, p := range load(t, packages.NeedName, "./...") {
		folder, _, _ := strings.Cut(strings.TrimPrefix(p.PkgPath, module+"/"), "/")
		if p.Name != "main" && !slices.Contains(unpromised, folder) {
			paths = append(paths, p.PkgPath)
		}
	}
	var public []*types.Package
	for _, p := range load(t, packages.NeedName|packages.NeedTypes, paths...) {
		public = append(public, p.Types)
	}
	return public
}

func load(t *testing.T, mode packages.LoadMode, patterns ...string) []*packages.Package {
	loaded, err := packages.Load(&packages.Config{Dir: root, Mode: mode}, patterns...)
	check(t, err)
	if packages.PrintErrors(loaded) > 0 {
		t.Fatal("the packages do not load")
	}
	return loaded
}

func readBaseline(t *testing.T) []*types.Package {
	files, err := filepath.Glob(filepath.Join("testdata", "*"+suffix))
	check(t, err)
	if len(files) == 0 && !*renew {
		t.Fatal("there is no baseline")
	}
	var released []*types.Package
	for _, file := range files {
		data, err := os.ReadFile(file)
		check(t, err)
		folder, err := url.PathUnescape(strings.TrimSuffix(filepath.Base(file), suffix))
		check(t, err)
		p, err := gcexportdata.Read(bytes.NewReader(data), token.NewFileSet(), map[string]*types.Package{}, module+"/"+folder)
		check(t, err)
		released = append(released, p)
	}
	return released
}

// writeBaseline leaves out positions, which would name the checkout's folder.
func writeBaseline(t *testing.T, public []*types.Package) {
	for _, p := range public {
		var data bytes.Buffer
		check(t, gcexportdata.Write(&data, token.NewFileSet(), p))
		name := url.PathEscape(strings.TrimPrefix(p.Path(), module+"/"))
		check(t, os.WriteFile(filepath.Join("testdata", name+suffix), data.Bytes(), 0o644))
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
