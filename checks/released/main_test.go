package released

import (
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/topi-auth/topi/internal/cli"
)

// The test binary doubles as topi. Were the tests to build one instead, go test
// would not know of its source, and would repeat a cached pass after a change.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"topi": func() { os.Exit(cli.Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) },
	})
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
