package cleos

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/term"
)

const readHelp = "run read-only actions for their return values; needs no authorization"

func pushAction() *cobra.Command {
	var readOnly bool
	cmd := transacting("action CONTRACT ACTION DATA",
		"Send one action.\n\nDATA is a JSON object, a JSON array of the fields in order, a file that holds either,\nor the packed bytes in hexadecimal.",
		"",
		func(c *call) error {
			a := antelope.Action{Account: c.name(0), Name: c.name(1), Authorization: c.authorization(0)}
			a.Data = c.actionData(2, a.Account, a.Name)
			c.flags.ReadOnly = readOnly
			if c.err == nil && a.Authorization == nil && !readOnly && !c.flags.SkipSign {
				return errors.New("say who authorizes it, with -p ACCOUNT[@PERMISSION]")
			}
			return c.run(a)
		},
		`push action eosio.token create '["alice", "1000.0000 SYS"]' -p eosio.token`,
		`push action eosio.token issue '{"to": "alice", "quantity": "100.0000 SYS", "memo": ""}' -p alice`)
	cmd.Flags().BoolVar(&readOnly, "read", false, readHelp)
	return cmd
}

func pushTransaction() *cobra.Command {
	var readOnly, drop bool
	var signatures []string
	cmd := transacting("transaction TRANSACTION...",
		"Send a transaction, adding the signatures that it still needs.\n\n"+transactionHelp+"\n"+
			"Its signatures are kept. If it has none, it gets a new expiration and reference block. Copies\n"+
			"that were signed apart are merged, and surplus signatures left out. The result is printed as JSON.",
		"",
		func(c *call) error {
			trx, _ := c.copies()
			if c.err != nil {
				return c.err
			}
			if c.flags.Permissions != nil {
				c.Notef("note: -p has no effect, since the transaction's actions declare their own authorizations")
			}
			if c.request != nil { // a link cannot be read by eye
				c.flags.ShowAll, c.flags.KeepHeader = true, c.request.FixesHeader()
			}
			for _, text := range signatures {
				signature, err := antelope.ParseSignature(strings.TrimSpace(text))
				if err != nil {
					return fmt.Errorf("--signature: %w", err)
				}
				if !slices.Contains(trx.Signatures, signature) {
					trx.Signatures = append(trx.Signatures, signature)
				}
			}
			c.flags.JSON, c.flags.ReadOnly, c.flags.DropUnneeded = true, readOnly, drop || len(c.args) > 1
			return c.RunTransaction(c.flags, trx)
		},
		"push transaction signed.json", "push transaction from-alice.json from-bob.json from-carol.json", "push transaction unsigned.json --dry-run")
	cmd.Flags().StringArrayVar(&signatures, "signature", nil, "add a `SIGNATURE` made elsewhere; repeatable")
	cmd.Flags().BoolVar(&drop, "drop-unneeded", false, "leave out signatures that the chain would refuse as surplus")
	cmd.Flags().BoolVar(&readOnly, "read", false, readHelp)
	return cmd
}

func transfer() *cobra.Command {
	var contractName string
	var open bool
	cmd := transacting("transfer SENDER RECIPIENT AMOUNT [MEMO]",
		"Send tokens.\n\nAMOUNT may have fewer decimals than the token.", "SENDER@active",
		func(c *call) error {
			from, to, amount := c.name(0), c.name(1), read(c, 2, antelope.ParseAsset)
			levels := c.authorization(from)
			var contract antelope.Name
			if c.err == nil && contractName != "" {
				contract, c.err = antelope.ParseName(contractName)
			} else {
				contract = c.tokenContract(amount)
			}
			amount = c.inTokenUnits(contract, amount)
			if c.err != nil {
				return c.err
			}
			memo := ""
			if len(c.args) > 3 {
				memo = c.args[3] // spaces and all
			}
			var actions []antelope.Action
			add := func(name string, fields ...string) {
				a := antelope.Action{Account: contract, Name: antelope.MustName(name), Authorization: levels}
				text, _ := json.Marshal(fields)
				if c.err == nil {
					a.Data, c.err = c.Codec.Pack(a.Account, a.Name, text)
				}
				actions = append(actions, a)
			}
			if open {
				add("open", to.String(), amount.Symbol.String(), from.String())
			}
			add("transfer", from.String(), to.String(), amount.String(), memo)
			return c.run(actions...)
		},
		`transfer alice bob "1.5 SYS" "for lunch"`, `transfer alice bob "1.5 SYS" -p alice@publish`)
	cmd.Flags().StringVarP(&contractName, "contract", "c", "", "the token's `CONTRACT` (default eosio.token, or core.vaulta for A)")
	cmd.Flags().BoolVar(&open, "pay-ram-to-open", false, "first open the recipient's balance, at the sender's cost")
	return cmd
}

// inTokenUnits gives an amount the token's own number of decimals.
func (c *call) inTokenUnits(contract antelope.Name, amount antelope.Asset) antelope.Asset {
	if c.err != nil {
		return amount
	}
	stats, err := c.Client.CurrencyStats(c.Context(), contract, amount.Symbol.Code())
	switch {
	case err != nil:
		c.err = c.about(contract, c.Failed(err))
	case stats == nil:
		c.err = term.ExitWith(term.No, c.noToken(contract, amount.Symbol.Code()))
	case amount.Symbol.Precision() > stats.MaxSupply.Symbol.Precision():
		c.err = fmt.Errorf("AMOUNT: %s has only %d decimals", amount.Symbol.Code(), stats.MaxSupply.Symbol.Precision())
	default:
		number, _, _ := strings.Cut(amount.String(), " ")
		amount, c.err = antelope.ParseAsset(argument.InUnits(number, stats.MaxSupply.Symbol))
	}
	return amount
}

func cancelDelay() *cobra.Command {
	return transacting("canceldelay ACCOUNT PERMISSION ID",
		"Cancel a delayed transaction.\n\nACCOUNT and PERMISSION are an authorization that the transaction declared.", "ACCOUNT@PERMISSION",
		func(c *call) error {
			v := &antelope.CancelDelay{Level: antelope.Level{Actor: c.name(0), Permission: c.name(1)}, ID: read(c, 2, antelope.ParseChecksum256)}
			if c.flags.Permissions == nil {
				c.flags.Permissions = []string{v.Level.String()}
			}
			return c.runNative(0, v)
		},
		"system canceldelay alice active b46d4cf506939d324318fcba9431b64290770201dd9cc22bad4ee2d247efe1e6")
}
