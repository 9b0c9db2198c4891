// Package testkit serves tests: it finds the reference data that integration
// tests need, and makes repeatable keys.
package testkit

import (
	"crypto/sha256"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
)

// Root returns the directory that holds the module's go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatalf("no go.mod above the test's directory (%v)", err)
	return ""
}

// sharedPrefix starts the name of every test that needs the reference data.
// By it .ci/run knows which tests to leave out when there is none.
const sharedPrefix = "TestIntegrationShared"

// Shared returns the path of a file or folder in the reference data, which
// lies in ../shared or $TOPI_SHARED. The test fails if it is not there.
func Shared(t testing.TB, name string) string {
	t.Helper()
	if !strings.HasPrefix(t.Name(), sharedPrefix) {
		t.Fatalf("a test that reads the reference data must be named %s…", sharedPrefix)
	}
	dir := os.Getenv("TOPI_SHARED")
	if dir == "" {
		dir = filepath.Join(Root(t), "..", "shared")
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("reference data is missing: %v", err)
	}
	return path
}

// RealAccounts returns the paths of the get_account replies in the reference data.
func RealAccounts(t testing.TB) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(Shared(t, "real/accounts"), "*.json"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("the reference data has no accounts (%v)", err)
	}
	return paths
}

// Key returns the K1 key that a label always stands for. It protects nothing.
func Key(label string) antelope.PrivateKey {
	return Must(antelope.NewPrivateKey(antelope.K1, sha256.Sum256([]byte("topi test key "+label))))
}

// SeedRapid makes a package's property tests repeatable. Call it from an init
// function; -rapid.seed on the command line still wins.
func SeedRapid() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic("testkit: the test does not import rapid: " + err.Error())
		}
	}
}

// Must returns v, and panics on an error. It is for what a test takes for granted.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
