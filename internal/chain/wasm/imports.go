package wasm

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strings"
	"sync"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/wasm/prepare"
	"github.com/topi-auth/topi/internal/fault"
)

// hostFunction is a function that contracts may import from "env".
type hostFunction struct {
	// signature lists the parameters, then the result after a colon: i for i32,
	// I for i64, f for f32, F for f64.
	signature string
	needs     need
	// call returns the result's bits, or anything if there is no result.
	call func(r *run, a args) uint64
}

type hostFunctions map[string]hostFunction

// need says who may call a host function.
type need uint8

const (
	anyone      need = 0
	state       need = 1 << iota // not a context-free action
	contextFree                  // only a context-free action
	privileged                   // only a privileged contract
	writable                     // not a read-only transaction
)

// args are a call's arguments. The high half of a 32-bit one is undefined.
type args []uint64

func (a args) u32(i int) uint32         { return uint32(a[i]) }
func (a args) i32(i int) int32          { return int32(a[i]) }
func (a args) name(i int) antelope.Name { return antelope.Name(a[i]) }
func (a args) level(i int) antelope.Level {
	return antelope.Level{Actor: a.name(i), Permission: a.name(i + 1)}
}

// void adapts a function that has no result.
func void(f func(r *run, a args)) func(*run, args) uint64 {
	return func(r *run, a args) uint64 {
		f(r, a)
		return 0
	}
}

func fromBool(yes bool) uint64 {
	if yes {
		return 1
	}
	return 0
}

func fromInt(n int) uint64 { return uint64(uint32(n)) }

const envModule = "env"

var env = sync.OnceValue(func() hostFunctions {
	all := hostFunctions{}
	for _, group := range []hostFunctions{
		actionFunctions(), authorizationFunctions(), transactionFunctions(), tableFunctions(),
		memoryFunctions(), consoleFunctions(), cryptoFunctions(), privilegedFunctions(),
		parameterFunctions(), int128Functions(), float128Functions(), curveFunctions(),
	} {
		maps.Copy(all, group)
	}
	// Wire's toolchain imports these under its own names.
	for _, name := range []string{"_assert", "_assert_message", "_assert_code", "_exit"} {
		all["sysio"+name] = all["eosio"+name]
	}
	return all
})

var typeOfLetter = strings.NewReplacer("i", string([]byte{prepare.I32}), "I", string([]byte{prepare.I64}),
	"f", string([]byte{prepare.F32}), "F", string([]byte{prepare.F64}))

func (f hostFunction) types() prepare.Signature {
	params, results, _ := strings.Cut(typeOfLetter.Replace(f.signature), ":")
	return prepare.Signature{Params: params, Results: results}
}

// ErrUnprovided refuses code that a chain with host functions of its own might take.
var ErrUnprovided = errors.New("the contract imports what topi does not provide")

// checkImports names the imports that are not provided.
func checkImports(imports []prepare.Import) error {
	const named = 20
	var missing []string
	for _, wanted := range imports {
		f, ok := env()[wanted.Name]
		switch {
		case !ok || wanted.Module != envModule:
			missing = append(missing, fmt.Sprintf("%.80q", wanted.Module+"."+wanted.Name))
		case f.types() != wanted.Signature:
			return fmt.Errorf("env.%s is imported as %s but is %s", wanted.Name, describe(wanted.Signature), describe(f.types()))
		}
	}
	if len(missing) > named {
		missing = append(missing[:named], "and more")
	}
	if len(missing) > 0 {
		return fmt.Errorf("%w: %s", ErrUnprovided, strings.Join(missing, ", "))
	}
	return nil
}

func describe(s prepare.Signature) string {
	list := func(types string) string {
		names := make([]string, len(types))
		for i := range names {
			names[i] = api.ValueTypeName(types[i])
		}
		return "(" + strings.Join(names, ", ") + ")"
	}
	return list(s.Params) + " -> " + list(s.Results)
}

func provideImports(ctx context.Context, runtime wazero.Runtime) error {
	for module, functions := range map[string]hostFunctions{
		envModule:          env(),
		prepare.HostModule: {prepare.Checkpoint: {"Ii:I", anyone, checkpoint}},
	} {
		builder := runtime.NewHostModuleBuilder(module)
		for name, f := range functions {
			types := f.types()
			builder.NewFunctionBuilder().WithGoFunction(f.bind(name), []byte(types.Params), []byte(types.Results)).Export(name)
		}
		if _, err := builder.Instantiate(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (f hostFunction) bind(name string) api.GoFunc {
	returns := f.types().Results != ""
	return func(ctx context.Context, stack []uint64) {
		r := ctx.Value(runKey{}).(*run)
		r.function = name
		if r.call.Calling != nil {
			r.call.Calling(name)
		}
		r.permit(f.needs)
		r.spend(costPerCall + r.loadCost())
		result := f.call(r, stack)
		if returns {
			stack[0] = result
		}
	}
}

func (r *run) permit(needs need) {
	switch {
	case needs&state != 0 && r.call.ContextFree:
		r.failf(fault.UnaccessibleAPI, "%s cannot be called from a context-free action", r.function)
	case needs&contextFree != 0 && !r.call.ContextFree:
		r.failf(fault.UnaccessibleAPI, "%s can be called only from a context-free action", r.function)
	case needs&privileged != 0 && !r.call.Privileged:
		r.failf(fault.UnaccessibleAPI, "%s is not privileged, so it cannot call %s", r.call.Receiver, r.function)
	case needs&writable != 0 && r.call.ReadOnly:
		kind := fault.TableOperationNotPermitted
		if needs&privileged != 0 {
			kind = fault.WASMExecution
		}
		r.failf(kind, "%s is not allowed in a read-only transaction", r.function)
	}
}
