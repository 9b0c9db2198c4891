package server

import (
	"github.com/topi-auth/topi/internal/ledger"
)

// explain is where every refused transaction passes on its way to the client.
func (c *call) explain(refusal error, _ *ledger.Request) error {
	return &explained{refusal, []string{refusal.Error()}}
}
