package actiondata

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
)

// twins is the part of a transaction's JSON that has actions, bare or wrapped.
type twins struct {
	Actions            []twin `json:"actions"`
	ContextFreeActions []twin `json:"context_free_actions"`
	Transaction        *twins `json:"transaction"`
	Trx                *twins `json:"trx"`
}

type twin struct {
	Account antelope.Name   `json:"account"`
	Name    antelope.Name   `json:"name"`
	Data    json.RawMessage `json:"data"`
	HexData antelope.Bytes  `json:"hex_data"`
}

// CheckTwins looks through a transaction's JSON for an action whose "data" and
// "hex_data" say different things. People read the first; the second is signed.
// An action whose ABI cannot be had is passed over.
func (c *Codec) CheckTwins(text []byte) error {
	var outer twins
	_ = json.Unmarshal(text, &outer) // what is not of this shape has no twins
	for t := &outer; t != nil; t = cmp.Or(t.Transaction, t.Trx) {
		if err := c.checkTwins("context_free_actions", t.ContextFreeActions); err != nil {
			return err
		}
		if err := c.checkTwins("actions", t.Actions); err != nil {
			return err
		}
	}
	return nil
}

func (c *Codec) checkTwins(list string, actions []twin) error {
	for i, a := range actions {
		if err := c.checkTwin(a); err != nil {
			return fmt.Errorf("%s[%d]: %w", list, i, err)
		}
	}
	return nil
}

var errTwins = errors.New(`"data" and "hex_data" disagree: remove the one that is wrong`)

func (c *Codec) checkTwin(a twin) error {
	if a.HexData == nil || len(a.Data) == 0 || a.Data[0] != '{' && a.Data[0] != '[' {
		return nil
	}
	if !c.IsNative(a.Account, a.Name) {
		if _, _, err := c.lookup(a.Account, a.Name); err != nil {
			return nil
		}
	}
	shown, err := c.Pack(a.Account, a.Name, a.Data)
	if err != nil {
		return fmt.Errorf("%w (%w)", errTwins, err)
	}
	if bytes.Equal(shown, a.HexData) {
		return nil
	}
	// Printing loses a little, such as a float's last digits.
	signed, _ := c.Unpack(antelope.Action{Account: a.Account, Name: a.Name, Data: a.HexData}, antelope.EOSIO)
	if reprinted, _ := c.Pack(a.Account, a.Name, signed); !bytes.Equal(shown, reprinted) {
		return errTwins
	}
	return nil
}
