package wasm

import (
	"crypto/sha256"
	"errors"
	"strings"
	"testing"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/testkit/wasmtest"
)

var (
	app   = antelope.MustName("app")
	alice = antelope.MustName("alice")
)

// fakeHost has just what these tests call. The rest is tested on a ledger.
type fakeHost struct {
	contracts.Host
	call    contracts.Call
	meter   contracts.Meter
	state   store.Writer
	ram     map[antelope.Name]int64
	console strings.Builder
	result  []byte
	chain   parameters.Chain
}

func newHost() *fakeHost {
	return &fakeHost{
		call:  contracts.Call{Receiver: app, Action: &antelope.Action{Account: app}, Transaction: &antelope.Transaction{}},
		chain: parameters.Default(),
		ram:   map[antelope.Name]int64{},
	}
}

func (h *fakeHost) Call() *contracts.Call       { return &h.call }
func (h *fakeHost) Meter() *contracts.Meter     { return &h.meter }
func (h *fakeHost) State() store.Writer         { return h.state }
func (h *fakeHost) Print(text string)           { h.console.WriteString(text + " ") }
func (h *fakeHost) SetReturnValue(value []byte) { h.result = value }

func (h *fakeHost) Parameters() parameters.Chain { return h.chain }

func (h *fakeHost) SetParameters(c parameters.Chain) error {
	h.chain = c
	return nil
}

func (h *fakeHost) ChargeRAM(payer antelope.Name, delta int64) error {
	h.ram[payer] += delta
	return nil
}

func (h *fakeHost) run(e *Engine, code []byte) error {
	return e.Run(h, sha256.Sum256(code), func() ([]byte, error) { return code, nil })
}

func newEngine(t testing.TB) *Engine {
	e := NewEngine()
	t.Cleanup(func() {
		if err := e.Close(); err != nil {
			t.Error(err)
		}
	})
	return e
}

// caller calls host functions as a contract with one page of memory would.
type caller struct {
	*fakeHost
	t      testing.TB
	in     *instance
	memory []byte
}

const memorySize = 64 << 10

// withCaller runs test inside a write to an empty store.
func withCaller(t testing.TB, test func(c *caller)) {
	code := wasmtest.Module{Pages: 1}.Bytes()
	in, err := newEngine(t).acquire(sha256.Sum256(code), func() ([]byte, error) { return code, nil })
	if err != nil {
		t.Fatal(err)
	}
	s, err := store.Open(store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if _, err := s.Update(func(o *store.Overlay) error {
		c := &caller{fakeHost: newHost(), t: t, in: in}
		c.state = o
		c.newAction()
		c.memory = in.run.all()
		test(c)
		return nil
	}); err != nil {
		t.Fatal(err)
	}
}

func (c *caller) newAction() {
	c.meter = contracts.Meter{}
	c.in.run = run{host: c.fakeHost, call: &c.call, meter: &c.meter, memory: c.in.memory}
}

func (c *caller) try(name string, arguments ...uint64) (result uint64, err error) {
	f := env()[name]
	if want := len(f.types().Params); f.call == nil || len(arguments) != want {
		c.t.Fatalf("%s takes %d arguments, not %d", name, want, len(arguments))
	}
	defer func() {
		if r := recover(); r != nil {
			err, c.in.run.outcome = c.in.run.outcome, nil
			if err == nil {
				panic(r)
			}
		}
	}()
	stack := append(arguments[:len(arguments):len(arguments)], 0)
	f.bind(name)(c.in.ctx, stack)
	return stack[0], nil
}

func (c *caller) do(name string, arguments ...uint64) uint64 {
	c.t.Helper()
	result, err := c.try(name, arguments...)
	if err != nil {
		c.t.Fatalf("%s%v: %v", name, arguments, err)
	}
	return result
}

func (c *caller) returns(want int32, name string, arguments ...uint64) {
	c.t.Helper()
	if got := int32(c.do(name, arguments...)); got != want {
		c.t.Errorf("%s%v = %d, want %d", name, arguments, got, want)
	}
}

func (c *caller) fails(want error, name string, arguments ...uint64) {
	c.t.Helper()
	if _, err := c.try(name, arguments...); !errors.Is(err, want) {
		c.t.Errorf("%s%v: got %v, want %v", name, arguments, err, want)
	}
}

func wantError(t *testing.T, err, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %v with %q", err, kind, text)
	}
}
