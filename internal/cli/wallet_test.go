package cli_test

import "github.com/topi-auth/topi/internal/signing/wallet"

// The stories open wallets many times, and a real one takes a second.
func init() { wallet.WorkFactor = 2 }
