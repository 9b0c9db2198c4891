package signing

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
)

// Merge adds to trx the signatures of another copy of it, one for each key.
func Merge(chainID antelope.Checksum256, trx, other *antelope.SignedTransaction) error {
	if trx.Digest(chainID) != other.Digest(chainID) {
		return difference(trx, other)
	}
	signed, err := trx.Keys(chainID)
	if err != nil {
		return err
	}
	others, err := other.Keys(chainID)
	if err != nil {
		return err
	}
	for i, key := range others {
		if !slices.Contains(signed, key) {
			trx.Signatures = append(trx.Signatures, other.Signatures[i])
		}
	}
	return nil
}

// ErrOtherHeader means that two transactions do the same, but were made apart.
var ErrOtherHeader = errors.New("it has the same actions under another header")

func difference(trx, other *antelope.SignedTransaction) error {
	actions := func(t *antelope.SignedTransaction) []byte {
		return antelope.Transaction{ContextFreeActions: t.ContextFreeActions, Actions: t.Actions}.Append(nil)
	}
	switch {
	case !bytes.Equal(actions(trx), actions(other)):
		return errors.New("its actions differ")
	case trx.ID() == other.ID():
		return errors.New("its context-free data differs")
	case trx.Expiration != other.Expiration:
		return fmt.Errorf("%w, which expires at %s UTC and not at %s", ErrOtherHeader, other.Expiration, trx.Expiration)
	}
	return ErrOtherHeader
}
