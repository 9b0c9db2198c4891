package contracts

import (
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// Meter counts a transaction's work in units of about one WASM instruction, so
// that where a contract is stopped never depends on the machine or its load.
// The zero value has the default limit.
type Meter struct {
	used  int64
	extra int64 // what the limit is above the default, or below it
}

// NewMeter returns the meter of a transaction that may use so many microseconds.
func NewMeter(microseconds uint32) Meter {
	return Meter{extra: min(int64(microseconds)*limits.WorkPerMicrosecond, limits.MostTransactionWork) - limits.TransactionWork}
}

// Spend counts work, and fails once the transaction has done too much.
func (m *Meter) Spend(work int64) error {
	m.used += work
	if m.used-m.extra > limits.TransactionWork {
		return m.exhausted()
	}
	return nil
}

// Microseconds is the work so far as billable CPU time.
func (m *Meter) Microseconds() int64 { return m.used / limits.WorkPerMicrosecond }

func (m *Meter) exhausted() error {
	return fault.TxCPUUsageExceeded.Errorf(
		"the transaction was stopped after %g ms of counted work, which is the limit: look for an endless loop, or split the job",
		float64((limits.TransactionWork+m.extra)/limits.WorkPerMicrosecond)/1000)
}
