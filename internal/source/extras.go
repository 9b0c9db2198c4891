package source

import (
	"context"
	"errors"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
)

// A [Backend] may offer these as well.
type (
	abiHolder interface {
		RawABI(contract antelope.Name) ([]byte, error)
	}
	scheduler interface {
		Waiting(id antelope.Checksum256) (*antelope.Transaction, error)
	}
)

// RawABI returns a contract's ABI in binary form, or nil if the source has none for it.
func (s *Source) RawABI(contract antelope.Name) ([]byte, error) {
	if holder, ok := s.backend.(abiHolder); ok {
		return holder.RawABI(contract)
	}
	return nil, nil
}

func (n *node) RawABI(contract antelope.Name) (raw []byte, err error) {
	err = n.gate.do(func(ctx context.Context) (err error) {
		if raw, err = n.client.RawABI(ctx, contract); errors.Is(err, client.ErrNoAccount) {
			return nil
		}
		return err
	})
	return raw, err
}
