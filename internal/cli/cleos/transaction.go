package cleos

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/signing"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/term"
)

const transactionHelp = "TRANSACTION is JSON, a file or -, plain or packed, or a signing request's esr: link."

// takingRequests adds the flag that a command needs if its TRANSACTION may be a signing request.
func takingRequests(cmd *cobra.Command) *cobra.Command {
	argument.AddSigner(cmd, new(string))
	return cmd
}

// transaction reads a transaction in any form, and tells whether it was packed.
// A signing request must be for the session's chain.
func (c *call) transaction(i int) (trx *antelope.SignedTransaction, packed bool) {
	return c.transactionFor(i, c.ChainID)
}

// anyChain stands in for the chain's id where nothing is signed or sent.
func anyChain() (antelope.Checksum256, error) { return antelope.Checksum256{}, nil }

func (c *call) transactionFor(i int, chainID func() (antelope.Checksum256, error)) (trx *antelope.SignedTransaction, packed bool) {
	read(c, i, func(arg string) (struct{}, error) {
		return struct{}{}, argument.ReadTransaction(c.cmd, arg, func(text []byte) (err error) {
			if esr.In(text) {
				trx, err = c.resolve(text, chainID)
				return err
			}
			var form struct {
				Packed string `json:"packed_trx"`
			}
			packed = json.Unmarshal(text, &form) == nil && form.Packed != ""
			if trx, err = antelope.UnmarshalTransactionByABI(text, c.Codec.Pack); err != nil {
				return err
			}
			return c.Codec.CheckTwins(text)
		})
	})
	return trx, packed
}

func (c *call) resolve(link []byte, chainID func() (antelope.Checksum256, error)) (*antelope.SignedTransaction, error) {
	id, err := chainID()
	if err != nil {
		return nil, err
	}
	signer, _ := c.cmd.Flags().GetString("signer")
	t, err := question.ReadRequest(link, signer, id, c.Codec)
	if err != nil {
		return nil, err
	}
	c.request = t.Request
	if t.Unresolved == nil && t.Request.Callback != "" {
		c.Notef("note: the request asks for the signature to be reported to %s, which topi does not do", term.Safe(t.Request.Callback))
	}
	return t.SignedTransaction, t.Unresolved
}

// copies reads every argument as a copy of one transaction, and merges their signatures.
func (c *call) copies() (trx *antelope.SignedTransaction, packed bool) {
	trx, packed = c.transaction(0)
	for i := 1; i < len(c.args) && c.err == nil; i++ {
		other, _ := c.transaction(i)
		if c.err == nil {
			c.err = c.merge(trx, other, i)
		}
	}
	return trx, packed
}

func (c *call) merge(trx, other *antelope.SignedTransaction, i int) error {
	id, err := c.ChainID()
	if err != nil {
		return err
	}
	err = signing.Merge(id, trx, other)
	if errors.Is(err, signing.ErrOtherHeader) {
		err = fmt.Errorf("%w\nSignatures hold only for the very same bytes. Make the file once, and have everyone run 'topi sign' on a copy of it", err)
	}
	if err != nil {
		return fmt.Errorf("%s cannot be merged with %s: %w", c.copyName(i), c.copyName(0), err)
	}
	return nil
}

func (c *call) copyName(i int) string {
	if arg := c.arg(i); !argument.IsJSON(arg) && !argument.IsRequest(arg) {
		return input.Name(arg)
	}
	return fmt.Sprintf("copy %d", i+1)
}
