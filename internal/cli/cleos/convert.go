package cleos

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/term"
)

func packTransaction() *cobra.Command {
	cmd := command("pack_transaction TRANSACTION", "Turn a transaction into the packed form that nodes take.\n\nAn action's data given as JSON is packed by its contract's ABI.",
		func(c *call) error {
			trx, _ := c.transactionFor(0, anyChain)
			if c.err != nil {
				return c.err
			}
			return term.JSON(c.Out(), trx.Pack(antelope.Uncompressed))
		},
		"convert pack_transaction signed.json")
	cmd.Flags().Bool("pack-action-data", true, "")
	_ = cmd.Flags().MarkHidden("pack-action-data") // done whenever it is needed
	return cmd
}

func unpackTransaction() *cobra.Command {
	var data bool
	cmd := command("unpack_transaction TRANSACTION", "Turn a packed transaction into plain JSON.",
		func(c *call) error {
			trx, _ := c.transactionFor(0, anyChain)
			if c.err != nil {
				return c.err
			}
			if !data {
				return term.JSON(c.Out(), trx)
			}
			return term.JSON(c.Out(), c.Readable(trx))
		},
		"convert unpack_transaction packed.json --unpack-action-data")
	cmd.Flags().BoolVar(&data, "unpack-action-data", false, "show actions' data as JSON, by their contracts' ABIs")
	return cmd
}

func packActionData() *cobra.Command {
	return command("pack_action_data CONTRACT ACTION DATA", "Turn an action's data from JSON into hexadecimal.",
		func(c *call) error {
			data := c.actionData(2, c.name(0), c.name(1))
			if c.err == nil {
				fmt.Fprintln(c.Out(), data)
			}
			return c.err
		},
		`convert pack_action_data eosio.token transfer '["alice", "bob", "1.0000 SYS", ""]'`)
}

func unpackActionData() *cobra.Command {
	return command("unpack_action_data CONTRACT ACTION HEX", "Turn an action's data from hexadecimal into JSON.",
		func(c *call) error {
			a := antelope.Action{Account: c.name(0), Name: c.name(1)}
			a.Data = read(c, 2, func(text string) (data antelope.Bytes, err error) {
				err = data.UnmarshalText([]byte(text))
				return data, err
			})
			if c.err != nil {
				return c.err
			}
			d, _ := c.Dialect() // it only spells keys, and there may be no node
			text, err := c.Codec.Unpack(a, d)
			if err != nil {
				return err
			}
			if caveat := c.Codec.Caveat(a, text); caveat != "" {
				c.Notef("note: %s", term.Safe(caveat))
			}
			return term.JSON(c.Out(), text)
		},
		"convert unpack_action_data eosio deleteauth 0000000000855c3400000000000030a5")
}
