package wallet

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/topi-auth/topi/internal/limits"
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

// replaceFile leaves the old contents or the new, whenever the machine stops.
// Only the owner can read the result. A symbolic link is followed, not replaced.
func replaceFile(path string, data []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".saving-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(data)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), path); err != nil {
		return err
	}
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync() // Windows cannot sync a folder
		_ = dir.Close()
	}
	return nil
}
