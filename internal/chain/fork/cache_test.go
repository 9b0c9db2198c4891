package fork_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

func TestCodeIsKeptOnDiskByItsHash(t *testing.T) {
	home := t.TempDir()
	t.Setenv("TOPI_HOME", home)
	u := withWASMToken(t)
	file := filepath.Join(home, "cache", "code", fmt.Sprintf("%x.wasm", sha256.Sum256(tokenWASM())))
	wantFetched := func(when string, times int) {
		t.Helper()
		code := testkit.Must(u.copy().View().Code(name("eosio.token")))
		if fetched := len(u.requests("get_raw_code_and_abi")); fetched != times || !bytes.Equal(code, tokenWASM()) {
			t.Errorf("%s: %d bytes of code, fetched %d times", when, len(code), fetched)
		}
	}
	wantFetched("at first", 1)
	wantFetched("again", 1)
	u.Check(os.WriteFile(file, []byte("damaged"), 0o600))
	wantFetched("from a damaged file", 2)
	wantFetched("once that is mended", 2)
	t.Setenv("TOPI_HOME", file)
	wantFetched("with no place for a cache", 3)
}

func TestTestsLeaveTheUsersCacheAlone(t *testing.T) {
	home := t.TempDir()
	for _, variable := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(variable, home)
	}
	t.Setenv("TOPI_HOME", "")
	testkit.Must(withWASMToken(t).copy().View().Code(name("eosio.token")))
	if written := testkit.Must(os.ReadDir(home)); len(written) > 0 {
		t.Errorf("it wrote %v", written)
	}
}
