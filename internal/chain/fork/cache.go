package fork

import (
	"crypto/sha256"
	"os"
	"path/filepath"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/atomicfile"
)

// CacheDir is the user's folder for code: under $TOPI_HOME if that is set, and
// else in the system's place for caches. It is empty if there is none.
func CacheDir() string {
	if home := os.Getenv("TOPI_HOME"); home != "" {
		return filepath.Join(home, "cache", "code")
	}
	caches, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(caches, "topi", "code")
}

// A codeCache is a folder of WASM files, each named for its hash. Nothing in it
// is trusted, and none of its failures matters. The empty one holds nothing.
type codeCache string

func (c codeCache) path(hash antelope.Checksum256) string {
	return filepath.Join(string(c), hash.String()+".wasm")
}

// load returns nil unless it has code with that very hash.
func (c codeCache) load(hash antelope.Checksum256) []byte {
	if c == "" {
		return nil
	}
	code, err := os.ReadFile(c.path(hash))
	if err != nil || sha256.Sum256(code) != hash {
		return nil
	}
	return code
}

func (c codeCache) save(hash antelope.Checksum256, code []byte) {
	if c != "" && os.MkdirAll(string(c), 0o700) == nil {
		_ = atomicfile.Private.Save(c.path(hash), code)
	}
}
