package wasm

import (
	"context"
	"errors"
	"strings"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/chain/wasm/prepare"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// instance is a program with memory of its own. It runs one action at a time,
// and starts each as new: apply resets memory, and the prepared code its globals.
type instance struct {
	program *program
	module  api.Module
	memory  api.Memory // nil if the contract has none
	entry   api.Function
	fuel    api.MutableGlobal
	ctx     context.Context // leads host functions to run
	run     run
}

type runKey struct{}

// run is what host functions know of the action being run.
type run struct {
	host   contracts.Host
	call   *contracts.Call
	meter  *contracts.Meter
	memory api.Memory
	price  int64

	function    string // the host function being called
	outcome     error  // why a host function stopped the contract
	printed     int
	transaction []byte // packed when first asked for
	iterators   [tables.Kinds]iterators
}

// fuelPortion is how many instructions run between checkpoints. Go
// cannot preempt that code, so this also bounds how long it delays the garbage
// collector.
const fuelPortion = 250_000

// errExit is the outcome of eosio_exit, which ends an action successfully.
var errExit = errors.New("exit")

func (p *program) instantiate() (*instance, error) {
	config := wazero.NewModuleConfig().WithName("").WithStartFunctions()
	module, err := p.runtime.InstantiateModule(context.Background(), p.compiled, config)
	if err != nil {
		return nil, err
	}
	in := &instance{
		program: p,
		module:  module,
		entry:   module.ExportedFunction(prepare.Entry),
		fuel:    module.ExportedGlobal(prepare.Fuel).(api.MutableGlobal),
	}
	if p.module.HasMemory {
		in.memory = module.Memory()
	}
	in.ctx = context.WithValue(context.Background(), runKey{}, &in.run)
	return in, nil
}

func (in *instance) close() {
	_ = in.module.Close(context.Background()) // it holds nothing but memory
}

func (in *instance) pages() int { return pagesOf(in.memory) }

func pagesOf(memory api.Memory) int {
	if memory == nil {
		return 0
	}
	return int(memory.Size()) / prepare.PageSize
}

func (in *instance) apply(host contracts.Host) error {
	r := &in.run
	*r = run{host: host, call: host.Call(), meter: host.Meter(), memory: in.memory, price: in.program.price}
	defer func() { *r = run{} }()

	memory := r.all()
	clear(memory[copy(memory, in.program.module.Data):])
	in.fuel.Set(prepare.Fill(fuelPortion))
	arguments := []uint64{uint64(r.call.Receiver), uint64(r.call.Action.Account), uint64(r.call.Action.Name)}
	trap := in.entry.CallWithStack(in.ctx, arguments)

	switch {
	case r.outcome != nil && !errors.Is(r.outcome, errExit):
		return r.outcome
	case r.outcome == nil && trap != nil:
		reason, _, _ := strings.Cut(strings.TrimPrefix(trap.Error(), "wasm error: "), "\n")
		return fault.WASMExecution.Errorf("contract %s trapped: %s", r.call.Receiver, reason)
	}
	return r.meter.Spend(r.burnt(in.fuel.Get()) + runCost(in.program.module, in.pages()))
}

// checkpoint is prepare.Checkpoint.
func checkpoint(r *run, a args) uint64 {
	if a.u32(1) == 0 {
		r.failf(fault.WASMExecution, "contract %s nests calls more than %d deep", r.call.Receiver, limits.WASMCallDepth)
	}
	r.spend(r.burnt(a[0]))
	return prepare.Fill(fuelPortion)
}

// burnt is the work that brought a portion of fuel down to this value.
func (r *run) burnt(fuel uint64) int64 {
	left, loads := prepare.Gauge(fuel)
	return (fuelPortion-left)*r.price + loads*r.loadCost()
}

func (r *run) loadCost() int64 { return loadCost(pagesOf(r.memory)) }

// check stops the contract if err is not nil. A panic is the only way out of
// WASM code; wazero recovers it.
func (r *run) check(err error) {
	if err != nil {
		r.outcome = err
		panic(err)
	}
}

func (r *run) failf(kind fault.Kind, format string, values ...any) {
	r.check(kind.Errorf(format, values...))
}

func (r *run) spend(work int64) { r.check(r.meter.Spend(work)) }
