package cleos

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/source/actiondata"
)

const (
	kibibyte     = 1024
	transferHelp = "give the staked tokens to the receiver, who may then vote with them and unstake them"
)

// A purchase makes the system contract's actions by which one account gets resources for another.
type purchase struct {
	*call
	payer, receiver antelope.Name
}

// action packs fields by the seller's ABI.
func (p purchase) action(seller antelope.Name, name string, fields ...actiondata.Field) antelope.Action {
	a := antelope.Action{Account: seller, Name: antelope.MustName(name), Authorization: p.authorization(p.payer)}
	if p.err != nil {
		return a
	}
	a.Data, p.err = p.Codec.Pack(a.Account, a.Name, actiondata.Object(fields))
	if _, lacks := errors.AsType[*actiondata.NoActionError](p.err); lacks {
		p.err = fmt.Errorf("%s has no action %s, so this chain does not sell resources that way; where it sells none, 'topi create account' is enough", seller, name)
	}
	return a
}

func field[T any](name string, value T) actiondata.Field {
	text, _ := json.Marshal(value)
	return actiondata.Field{Name: name, Value: text}
}

func (p purchase) ram(cost payment) antelope.Action {
	return p.action(cost.seller, "buyram", field("payer", p.payer), field("receiver", p.receiver), field("quant", cost.amount))
}

func (p purchase) ramBytes(seller antelope.Name, count, unit uint32) antelope.Action {
	bytes := uint64(count) * uint64(unit)
	if p.err == nil && bytes > math.MaxUint32 {
		p.err = fmt.Errorf("%d KiB is more RAM than one action can buy, which is under 4 GiB", count)
	}
	return p.action(seller, "buyrambytes", field("payer", p.payer), field("receiver", p.receiver), field("bytes", bytes))
}

func (p purchase) stake(net, cpu payment, transfer bool) antelope.Action {
	if p.err == nil && net.amount.Symbol != cpu.amount.Symbol {
		p.err = fmt.Errorf("NET and CPU are staked in one token, not in %s and %s", net.amount.Symbol.Code(), cpu.amount.Symbol.Code())
	}
	return p.action(cpu.seller, "delegatebw", field("from", p.payer), field("receiver", p.receiver),
		field("stake_net_quantity", net.amount), field("stake_cpu_quantity", cpu.amount), field("transfer", transfer))
}

func systemNewAccount() *cobra.Command {
	var netText, cpuText, ramText string
	var kibibytes, bytes uint32
	var transfer bool
	cmd := transacting("newaccount CREATOR NAME OWNER [ACTIVE]",
		"Create an account, buy its RAM and stake for it, in one transaction.\n\n"+authoritiesHelp+
			"\nIf both stakes are zero, nothing is staked.",
		"CREATOR@active",
		func(c *call) error {
			switch {
			case ramText == "" && kibibytes == 0 && bytes == 0:
				return errors.New("a new account needs RAM: give --buy-ram-kbytes, --buy-ram-bytes or --buy-ram")
			case kibibytes != 0 && bytes != 0:
				return errors.New("give --buy-ram-kbytes or --buy-ram-bytes, not both")
			case ramText != "" && cmp.Or(kibibytes, bytes) != 0:
				c.Notef("note: --buy-ram says what is spent, so the size in bytes has no effect")
			}
			account := c.newAccount()
			net, cpu := c.payment("--stake-net", netText), c.payment("--stake-cpu", cpuText)
			buy := purchase{c, account.Creator, account.Name}
			actions := []antelope.Action{c.dialect().Action(account, c.authorization(account.Creator)...)}
			switch {
			case ramText != "":
				actions = append(actions, buy.ram(c.payment("--buy-ram", ramText)))
			case kibibytes != 0:
				actions = append(actions, buy.ramBytes(cpu.seller, kibibytes, kibibyte))
			default:
				actions = append(actions, buy.ramBytes(cpu.seller, bytes, 1))
			}
			if net.amount.Amount != 0 || cpu.amount.Amount != 0 {
				actions = append(actions, buy.stake(net, cpu, transfer))
			}
			return c.run(actions...)
		},
		`system newaccount alice newcomer1234 alice@active --stake-net "1 EOS" --stake-cpu "1 EOS" --buy-ram-kbytes 8`)
	cmd.Flags().StringVar(&netText, "stake-net", "", "stake this `AMOUNT` for NET; required")
	cmd.Flags().StringVar(&cpuText, "stake-cpu", "", "stake this `AMOUNT` for CPU; required")
	cmd.Flags().Uint32Var(&kibibytes, "buy-ram-kbytes", 0, "buy `N` KiB of RAM")
	cmd.Flags().Uint32Var(&bytes, "buy-ram-bytes", 0, "buy `N` bytes of RAM")
	cmd.Flags().StringVar(&ramText, "buy-ram", "", "spend this `AMOUNT` on RAM")
	cmd.Flags().BoolVar(&transfer, "transfer", false, transferHelp)
	_ = cmd.MarkFlagRequired("stake-net")
	_ = cmd.MarkFlagRequired("stake-cpu")
	return cmd
}

func buyRAM() *cobra.Command {
	var inKibibytes, inBytes bool
	cmd := transacting("buyram PAYER RECEIVER AMOUNT",
		"Buy RAM for an account.\n\nAMOUNT is the tokens to spend or, with -k or -b, how much RAM to buy.", "PAYER@active",
		func(c *call) error {
			buy := purchase{c, c.name(0), c.name(1)}
			if !inKibibytes && !inBytes {
				return c.run(buy.ram(c.payment("AMOUNT", c.arg(2))))
			}
			unit := uint32(1)
			if inKibibytes {
				unit = kibibyte
			}
			count := read(c, 2, func(text string) (uint32, error) {
				n, err := strconv.ParseUint(text, 10, 32)
				if err != nil {
					return 0, fmt.Errorf("with -k or -b it is a whole number up to %d, not %q", uint32(math.MaxUint32), text)
				}
				return uint32(n), nil
			})
			return c.run(buy.ramBytes(c.dialect().System(), count, unit))
		},
		`system buyram alice bob "1.5 EOS"`, "system buyram alice alice 8 -k")
	cmd.Flags().BoolVarP(&inKibibytes, "kbytes", "k", false, "AMOUNT is in KiB")
	cmd.Flags().BoolVarP(&inBytes, "bytes", "b", false, "AMOUNT is in bytes")
	cmd.MarkFlagsMutuallyExclusive("kbytes", "bytes")
	return cmd
}

func delegateBandwidth() *cobra.Command {
	var ramText string
	var bytes uint32
	var transfer bool
	cmd := transacting("delegatebw PAYER RECEIVER NET CPU",
		"Stake tokens for an account's NET and CPU.\n\nNET and CPU are amounts, of which one may be zero.", "PAYER@active",
		func(c *call) error {
			if ramText != "" && bytes != 0 {
				return errors.New("give --buyram or --buy-ram-bytes, not both")
			}
			buy := purchase{c, c.name(0), c.name(1)}
			net, cpu := c.payment("NET", c.arg(2)), c.payment("CPU", c.arg(3))
			actions := []antelope.Action{buy.stake(net, cpu, transfer)}
			if ramText != "" {
				actions = append(actions, buy.ram(c.payment("--buyram", ramText)))
			} else if bytes != 0 {
				actions = append(actions, buy.ramBytes(cpu.seller, bytes, 1))
			}
			return c.run(actions...)
		},
		`system delegatebw alice bob "1 EOS" "5 EOS"`)
	cmd.Flags().StringVar(&ramText, "buyram", "", "also spend this `AMOUNT` on RAM")
	cmd.Flags().Uint32Var(&bytes, "buy-ram-bytes", 0, "also buy `N` bytes of RAM")
	cmd.Flags().BoolVar(&transfer, "transfer", false, transferHelp)
	return cmd
}
