package ledger

import (
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/wasm"
)

// A Still shows a stored chain whose clock stands at its last sealed block.
type Still struct{ *View }

// NewStill shows the chain in r, which must not change. The caller must Close
// it, after any copies of it.
func NewStill(r store.Reader) (*Still, error) {
	chain, err := ReadChain(r)
	if err != nil {
		return nil, err
	}
	v := &View{snapshot: r}
	if v.head, err = readSeal(r); err != nil {
		return nil, err
	}
	if v.protocol, err = chain.readProtocol(r); err != nil {
		return nil, err
	}
	v.ledger = &Ledger{chain: chain, engine: wasm.NewEngine()}
	return &Still{v}, nil
}

// Close frees the contracts that its copies have compiled.
func (s *Still) Close() {
	_ = s.ledger.engine.Close() // it holds nothing but memory
}
