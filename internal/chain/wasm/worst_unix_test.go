//go:build unix

package wasm

import (
	"crypto/sha256"
	"errors"
	"syscall"
	"testing"
	"time"

	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// BenchmarkWorstCase runs each worst case until it is stopped, and reports the
// processor time as a multiple of the limit.
func BenchmarkWorstCase(b *testing.B) {
	const limit = limits.TransactionWork / limits.WorkPerMicrosecond * time.Microsecond
	for _, c := range worstCases() {
		for _, runtime := range []string{"compiled", "interpreted"} {
			b.Run(runtime+"/"+c.name, func(b *testing.B) {
				e, h, code := newEngine(b), newHost(), c.module.Bytes()
				if runtime == "interpreted" {
					e.maxEffort = -1
				}
				if c.data != nil {
					h.call.Action.Data = c.data()
				}
				if err := e.Validate(code, &h.meter); err != nil || runtime == "compiled" && e.compiler == nil {
					b.Fatalf("it is not %s: %v", runtime, err)
				}
				hash, start := sha256.Sum256(code), processorTime(b)
				for b.Loop() {
					h.meter = contracts.Meter{}
					var err error
					for err == nil {
						err = e.Run(h, hash, nil)
					}
					if !errors.Is(err, fault.TxCPUUsageExceeded) {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(processorTime(b)-start)/float64(b.N)/float64(limit), "×limit")
			})
		}
	}
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
