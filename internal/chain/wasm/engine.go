// Package wasm runs Antelope contracts with wazero, giving them the host
// functions of nodeos on top of contracts.Host.
package wasm

import (
	"container/list"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"sync"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/wasm/prepare"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// Engine compiles contracts and keeps the most recently used ones ready. What
// it has cached never shows in a result. It is safe for concurrent use.
type Engine struct {
	capacity  int64
	maxEffort float64

	mu                    sync.Mutex
	closed                bool
	compiler, interpreter wazero.Runtime // started when first needed
	byHash                map[antelope.Checksum256]*list.Element
	recent                list.List // of *program, the latest first
	size                  int64
}

// program is a compiled contract.
type program struct {
	hash     antelope.Checksum256
	module   *prepare.Module
	runtime  wazero.Runtime
	compiled wazero.CompiledModule
	price    int64 // of one instruction
	size     int64
	idle     *instance
	evicted  bool
}

// NewEngine returns an engine, which costs nothing until it meets code.
func NewEngine() *Engine {
	return &Engine{
		capacity:  limits.WASMCacheBytes,
		maxEffort: limits.WASMCompileEffort,
		byHash:    map[antelope.Checksum256]*list.Element{},
	}
}

// Close releases the compiled code. No contract may be running.
func (e *Engine) Close() error {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closed = true
	var err error
	for _, runtime := range []wazero.Runtime{e.compiler, e.interpreter} {
		if runtime != nil {
			err = errors.Join(err, runtime.Close(context.Background()))
		}
	}
	return err
}

// Validate refuses code that setcode must not accept, and counts the work of
// compiling it.
func (e *Engine) Validate(code []byte, meter *contracts.Meter) error {
	in, err := e.acquire(sha256.Sum256(code), func() ([]byte, error) { return code, nil })
	if err != nil {
		return err
	}
	defer e.release(in)
	return meter.Spend(costPerSetCode + costPerEffort*int64(min(in.program.module.Effort, limits.WASMCompileEffort)))
}

// Imports names the host functions that valid code imports.
func (e *Engine) Imports(code []byte) (names []string, err error) {
	in, err := e.acquire(sha256.Sum256(code), func() ([]byte, error) { return code, nil })
	if err != nil {
		return nil, err
	}
	defer e.release(in)
	for _, imported := range in.program.module.Imports {
		names = append(names, imported.Name)
	}
	return names, nil
}

// Run gives a contract its turn at an action. It calls load only if the code
// with that hash is not cached.
func (e *Engine) Run(host contracts.Host, hash antelope.Checksum256, load func() ([]byte, error)) error {
	in, err := e.acquire(hash, load)
	if err != nil {
		return err
	}
	defer e.release(in)
	return in.apply(host)
}

func (e *Engine) acquire(hash antelope.Checksum256, load func() ([]byte, error)) (*instance, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed {
		return nil, errors.New("the WASM engine is closed")
	}
	element, ok := e.byHash[hash]
	if !ok {
		code, err := load()
		if err != nil {
			return nil, err
		}
		p, err := e.compile(hash, code)
		if err != nil {
			return nil, fault.WASMSerialization.Errorf("invalid WASM: %w", err)
		}
		element = e.add(p)
	}
	e.recent.MoveToFront(element)
	p := element.Value.(*program)
	if in := p.idle; in != nil {
		p.idle = nil
		return in, nil
	}
	in, err := p.instantiate()
	if err != nil {
		return nil, fault.WASMSerialization.Errorf("invalid WASM: %w", err)
	}
	return in, nil
}

// release keeps an instance for the next action, unless its memory has grown,
// which cannot be undone.
func (e *Engine) release(in *instance) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if p := in.program; p.idle == nil && !p.evicted && in.pages() == p.module.Pages {
		p.idle = in
		return
	}
	in.close()
}

func (e *Engine) add(p *program) *list.Element {
	for e.size += p.size; e.size > e.capacity && e.recent.Len() > 0; {
		old := e.recent.Remove(e.recent.Back()).(*program)
		delete(e.byHash, old.hash)
		e.size -= old.size
		old.evicted = true
		if old.idle != nil {
			old.idle.close()
		}
		_ = old.compiled.Close(context.Background()) // only drops it from a map
	}
	e.byHash[p.hash] = e.recent.PushFront(p)
	return e.byHash[p.hash]
}

// A cached program's memory is estimated generously, from its code's size.
const (
	bytesPerProgram  = 128 << 10
	bytesPerCodeByte = 24
)

func (e *Engine) compile(hash antelope.Checksum256, code []byte) (p *program, err error) {
	defer func() {
		if r := recover(); r != nil {
			p, err = nil, fmt.Errorf("the compiler failed: %v", r)
		}
	}()
	module, err := prepare.Prepare(code)
	if err != nil {
		return nil, err
	}
	if err := checkImports(module.Imports); err != nil {
		return nil, err
	}
	runtime, price, err := e.runtime(module.Effort)
	if err != nil {
		return nil, err
	}
	// wazero knows a module by its bytes, and two contracts may differ only in
	// their data. A nameless custom section keeps them apart.
	tagged := append(append(module.Code, 0, byte(1+len(hash)), 0), hash[:]...)
	compiled, err := runtime.CompileModule(context.Background(), tagged)
	if err != nil {
		return nil, err
	}
	module.Code = nil
	size := bytesPerProgram + bytesPerCodeByte*int64(len(tagged)) + int64(module.Pages)*prepare.PageSize
	return &program{hash: hash, module: module, runtime: runtime, compiled: compiled, price: price, size: size}, nil
}

// runtime picks the compiler, or the interpreter for a module that would take
// too long to compile. It also gives the price of an instruction there.
func (e *Engine) runtime(effort float64) (wazero.Runtime, int64, error) {
	slot, configure, price := &e.compiler, wazero.NewRuntimeConfig, int64(1)
	if effort > e.maxEffort {
		slot, configure, price = &e.interpreter, wazero.NewRuntimeConfigInterpreter, costInterpreted
	}
	if *slot == nil {
		ctx := context.Background()
		runtime := wazero.NewRuntimeWithConfig(ctx, configure().WithCoreFeatures(api.CoreFeaturesV1).WithDebugInfoEnabled(false))
		if err := provideImports(ctx, runtime); err != nil {
			return nil, 0, errors.Join(err, runtime.Close(ctx))
		}
		*slot = runtime
	}
	return *slot, price, nil
}
