package permissions

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// ramFlags say whether a plan buys its RAM. They are no part of a saved plan,
// since quotas and prices move while the accounts' permissions stay.
type ramFlags struct {
	buy   bool
	payer string
}

const payerFlag = "ram-payer"

func (f *ramFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.buy, "buy-ram", false, "buy the RAM that accounts lack, in the transaction that needs it")
	cmd.Flags().StringVar(&f.payer, payerFlag, "", "pay for it as `ACCOUNT[@PERMISSION]` (default each account, or the creator of a new one)")
}

// adjust returns the options with what the flags say.
func (f *ramFlags) adjust(cmd *cobra.Command, o plan.Options) (_ plan.Options, err error) {
	o.BuyRAM = f.buy
	switch {
	case !cmd.Flags().Changed(payerFlag):
	case !f.buy:
		return o, errors.New("--ram-payer goes with --buy-ram")
	case f.payer == "": // as from a variable that is not set: another account must not pay instead
		return o, errors.New("--ram-payer is empty")
	case strings.Contains(f.payer, "@"):
		o.RAMPayer, err = antelope.ParseLevel(f.payer)
	default:
		o.RAMPayer.Actor, err = antelope.ParseName(f.payer)
	}
	if err != nil {
		return o, fmt.Errorf("--ram-payer: %w", err)
	}
	return o, nil
}

// typed returns the flags as they would be given again, each after a space.
func (f *ramFlags) typed() (text string) {
	if f.buy {
		text = " --buy-ram"
	}
	if f.payer != "" {
		text += " --ram-payer " + f.payer
	}
	return text
}

// stopIfShort keeps a plan from starting that would stop for RAM.
func stopIfShort(p *plan.Plan) error {
	short := plan.Short(p)
	if len(short) == 0 {
		return nil
	}
	lacks := words.Each(short, func(n plan.RAMNeed) string { return n.Account.String() + " lacks " + words.Count(int(n.Lacks), "byte") })
	return term.ExitWith(term.No, fmt.Errorf("%s of RAM, so nothing was sent\n%s", words.And(lacks), ramRemedy(short)))
}

func ramRemedy(short []plan.RAMNeed) string {
	if slices.ContainsFunc(short, func(n plan.RAMNeed) bool { return n.Obstacle != "" }) {
		return "Raise the quota by the chain's own means, or free some RAM, and run 'topi apply' then"
	}
	return "To buy it in the same transaction, give 'topi apply' --buy-ram, and --ram-payer ACCOUNT if another account is to pay"
}
