package contracts

import (
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// Meter counts a transaction's work in units of about one WASM instruction, so
// that where a contract is stopped never depends on the machine or its load.
// The zero value is ready for a new transaction.
type Meter struct {
	used int64
}

// Spend counts work, and fails once the transaction has done too much.
func (m *Meter) Spend(work int64) error {
	m.used += work
	if m.used > limits.TransactionWork {
		return errTooMuchWork
	}
	return nil
}

// Microseconds is the work so far as billable CPU time.
func (m *Meter) Microseconds() int64 { return m.used / limits.WorkPerMicrosecond }

var errTooMuchWork = fault.TxCPUUsageExceeded.Errorf(
	"the transaction was stopped after %d ms of counted work, which is the limit: look for an endless loop, or split the job",
	limits.TransactionWork/limits.WorkPerMicrosecond/1000)
