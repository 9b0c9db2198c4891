//go:build live

package live

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

var (
	nodeosPath = flag.String("nodeos", os.Getenv("LIVE_NODEOS"), "the `path` of nodeos (default $LIVE_NODEOS)")
	cleosPath  = flag.String("cleos", os.Getenv("LIVE_CLEOS"), "the `path` of cleos, with keosd beside it (default $LIVE_CLEOS)")
	keosdAlone = flag.String("keosd", os.Getenv("LIVE_KEOSD"), "the `path` of keosd, if it is not beside cleos (default $LIVE_KEOSD)")
	contracts  = flag.String("contracts", os.Getenv("LIVE_CONTRACTS"), "the `folder` of built system contracts (default $LIVE_CONTRACTS)")
	topiPath   = flag.String("topi", os.Getenv("LIVE_TOPI"), "the `path` of topi (default $LIVE_TOPI, else it is built)")

	// scratch holds all that the programs write.
	scratch string
	// lacking names the inputs without which only keosd's tests can run.
	lacking error
)

func TestMain(m *testing.M) {
	flag.Parse()
	code, err := runSuite(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		code = 1
	}
	os.Exit(code)
}

func runSuite(m *testing.M) (code int, err error) {
	if lacking = findInputs(); lacking != nil && *keosdAlone == "" {
		return 0, fmt.Errorf("%w\nSee conformance/live/README.md", lacking)
	}
	scratch, err = os.MkdirTemp("", "topi-live-")
	if err != nil {
		return 0, err
	}
	defer func() {
		stopServers()
		if code != 0 {
			fmt.Fprintln(os.Stderr, "The servers' logs are in", scratch)
			return
		}
		err = errors.Join(err, os.RemoveAll(scratch))
	}()
	if *topiPath == "" {
		*topiPath = filepath.Join(scratch, "topi")
		if out, err := exec.Command("go", "build", "-o", *topiPath, "../../cmd/topi").CombinedOutput(); err != nil {
			return 0, fmt.Errorf("building topi: %w\n%s", err, out)
		}
	}
	return m.Run(), nil
}

// findInputs names everything that is missing.
func findInputs() error {
	var missing []error
	need := func(flag, variable, given string, paths ...string) {
		if !filepath.IsAbs(given) {
			missing = append(missing, fmt.Errorf("the live tests need an absolute path in -%s or $%s", flag, variable))
			return
		}
		for _, path := range paths {
			if _, err := os.Stat(path); err != nil {
				missing = append(missing, fmt.Errorf("-%s or $%s: %w", flag, variable, err))
			}
		}
	}
	var built []string
	for _, name := range []string{"eosio.boot", "eosio.bios", "eosio.system", "eosio.token", "eosio.msig", "eosio.wrap"} {
		built = append(built, filepath.Join(contract(name), name+".wasm"), filepath.Join(contract(name), name+".abi"))
	}
	need("nodeos", "LIVE_NODEOS", *nodeosPath, *nodeosPath)
	need("cleos", "LIVE_CLEOS", *cleosPath, *cleosPath, keosdPath())
	need("contracts", "LIVE_CONTRACTS", *contracts, built...)
	if *topiPath != "" {
		need("topi", "LIVE_TOPI", *topiPath, *topiPath)
	}
	return errors.Join(missing...)
}

func keosdPath() string { return cmp.Or(*keosdAlone, filepath.Join(filepath.Dir(*cleosPath), "keosd")) }

func contract(name string) string { return filepath.Join(*contracts, name) }
