package wallet

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/privatefile"
)

func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, limits.WalletBytes+1))
	if len(data) > limits.WalletBytes {
		return nil, fmt.Errorf("%s is larger than a wallet can be, %d MiB", path, limits.WalletBytes>>20)
	}
	return data, err
}

// replaceFile follows a symbolic link, and does not replace it.
func replaceFile(path string, data []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return privatefile.Replace(path, data)
}
