package wallet

import (
	"fmt"
	"io"
	"os"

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
