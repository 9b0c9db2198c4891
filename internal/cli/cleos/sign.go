package cleos

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/prompt"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/publicchain"
)

type signFlags struct {
	send.Flags
	privateKey, publicKey, chainID string
	push                           bool
}

func sign() *cobra.Command {
	f := &signFlags{Flags: send.Flags{JSON: true, ShowAll: true}}
	cmd := command("sign TRANSACTION...",
		"Add signatures to a transaction, and print it.\n\n"+transactionHelp+"\n"+
			"Its rehearsal is shown, and nothing in it is changed. Copies that were signed apart are merged.\n"+
			"Unless a key is named, the wallets sign with those of their keys that it still needs. With\n"+
			"--chain-id and a named key, signing needs no node.",
		f.run,
		"sign from-alice.json > for-carol.json", "sign trx.json --chain-id eos -k -", "sign trx.json --request --push-transaction")
	cmd.Flags().StringVarP(&f.privateKey, "private-key", "k", "", "sign with this private `KEY`; - reads it from a prompt or standard input")
	cmd.Flags().StringVar(&f.publicKey, "public-key", "", "sign with the wallet's key that has this public `KEY`")
	cmd.Flags().StringVarP(&f.chainID, "chain-id", "c", "", "sign for this chain: an `ID`, or a name such as eos or jungle4 (default the node's)")
	cmd.Flags().BoolVarP(&f.push, "push-transaction", "p", false, "send it once signed")
	cmd.Flags().StringVar(&f.JSONFile, "json-file", "", "also save the result in `FILE`, which may be the one read")
	f.AddRequest(cmd)
	cmd.MarkFlagsMutuallyExclusive("private-key", "public-key", "request")
	cmd.MarkFlagsMutuallyExclusive("private-key", "public-key", "relay")
	f.AddWait(cmd)
	f.AddGuard(cmd)
	return cmd
}

func (f *signFlags) run(c *call) error {
	trx, err := f.read(c)
	if err != nil {
		return err
	}
	named, err := c.namedKeys(f.privateKey, f.publicKey)
	if err != nil {
		return err
	}
	if err := c.Guard(&f.Flags, trx); err != nil {
		return err
	}
	had := len(trx.Signatures)
	if named != nil {
		err = c.SignWith(&f.Flags, trx, named)
	} else {
		err = c.Sign(&f.Flags, trx)
	}
	if err != nil {
		return err
	}
	if had == len(trx.Signatures) && len(c.args) == 1 && !f.push && !f.HandsOver() {
		c.Notef("No signature was added: it already has what you can give.")
	}
	return c.Finish(&f.Flags, trx)
}

// read returns the transaction with its header, and sets the flags that follow from it.
func (f *signFlags) read(c *call) (trx *antelope.SignedTransaction, _ error) {
	if slices.Contains(c.args, "-") && f.privateKey == "-" {
		return nil, errors.New("the transaction and the key cannot both come from standard input")
	}
	if f.HandsOver() && f.JSONFile != "" {
		return nil, errors.New("with --request no signed transaction comes back to save, so leave out --json-file, or name a --relay")
	}
	if f.chainID != "" {
		id, err := publicchain.ParseID(f.chainID)
		if err != nil {
			return nil, fmt.Errorf("--chain-id: %w", err)
		}
		c.SetChainID(id)
	}
	f.DontBroadcast, f.DropUnneeded = !f.push, f.push && len(c.args) > 1
	trx, f.ReturnPacked = c.copies()
	switch {
	case c.err != nil:
		return nil, c.err
	case c.request != nil && !c.request.FixesHeader() && len(c.args) == 1:
		return trx, c.Prepare(&f.Flags, trx)
	case trx.Expiration == 0 || trx.RefBlockPrefix == 0:
		return nil, errors.New("the transaction has no expiration or reference block: 'topi push transaction FILE -d' fills them in and signs")
	}
	return trx, nil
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
