package cleos

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/prompt"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/publicchain"
)

func sign() *cobra.Command {
	var privateKey, publicKey, chainID string
	var push bool
	flags := &send.Flags{JSON: true, ShowAll: true}
	cmd := command("sign TRANSACTION",
		"Add signatures to a transaction, and print it.\n\n"+
			"TRANSACTION is JSON, a file or -, plain or packed; its rehearsal is shown, and nothing in\n"+
			"it is changed. Unless a key is named, the wallets sign with those of their keys that it\n"+
			"still needs. With --chain-id and a named key, signing needs no node.",
		func(c *call) error {
			if c.arg(0) == "-" && privateKey == "-" {
				return errors.New("the transaction and the key cannot both come from standard input")
			}
			trx, packed := c.transaction(0)
			if c.err != nil {
				return c.err
			}
			if trx.Expiration == 0 || trx.RefBlockPrefix == 0 {
				return errors.New("the transaction has no expiration or reference block: 'topi push transaction FILE -d -x 3600' fills them in and signs")
			}
			if chainID != "" {
				id, err := publicchain.ParseID(chainID)
				if err != nil {
					return fmt.Errorf("--chain-id: %w", err)
				}
				c.SetChainID(id)
			}
			named, err := c.namedKeys(privateKey, publicKey)
			if err != nil {
				return err
			}
			if err := c.Guard(flags, trx); err != nil {
				return err
			}
			flags.DontBroadcast, flags.ReturnPacked = !push, packed
			had := len(trx.Signatures)
			if named != nil {
				err = c.SignWith(trx, named)
			} else {
				err = c.Sign(flags, trx)
			}
			if err != nil {
				return err
			}
			if had == len(trx.Signatures) && !push {
				c.Notef("No signature was added: it already has what you can give.")
			}
			return c.Finish(flags, trx)
		},
		"sign from-alice.json > for-carol.json", "sign trx.json --chain-id eos -k -", "sign trx.json --push-transaction")
	cmd.Flags().StringVarP(&privateKey, "private-key", "k", "", "sign with this private `KEY`; - reads it from a prompt or standard input")
	cmd.Flags().StringVar(&publicKey, "public-key", "", "sign with the wallet's key that has this public `KEY`")
	cmd.Flags().StringVarP(&chainID, "chain-id", "c", "", "sign for this chain: an `ID`, or a name such as eos or jungle4 (default the node's)")
	cmd.Flags().BoolVarP(&push, "push-transaction", "p", false, "send it once signed")
	cmd.Flags().StringVar(&flags.JSONFile, "json-file", "", "also save the result in `FILE`, which may be the one read")
	cmd.MarkFlagsMutuallyExclusive("private-key", "public-key")
	flags.AddWait(cmd)
	flags.AddGuard(cmd)
	return cmd
}

// namedKeys returns the keys given by either flag, and puts private ones on the ring.
func (c *call) namedKeys(private, public string) (named []antelope.PublicKey, err error) {
	if public != "" {
		return argument.ReadKeys(c.cmd, public)
	} else if private == "" {
		return nil, nil
	}
	keys, err := prompt.PrivateKeys(c.cmd, private)
	if err != nil {
		return nil, fmt.Errorf("--private-key: %w", err)
	}
	ring, err := c.Ring()
	if err != nil {
		return nil, err
	}
	ring.Add(keys...)
	for _, k := range keys {
		named = append(named, k.Public())
	}
	return named, nil
}
