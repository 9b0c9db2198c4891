package send

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/source/inclusion"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// request hands the transaction to a wallet app, and then watches for it if the flags say so.
func (d *delivery) request(ctx context.Context) (result, error) {
	if err := d.handOver(d.flags, d.trx, d.flags.Wait.Asked()); err != nil || !d.flags.Wait.Asked() {
		return result{}, err
	}
	watch := d.watch(d.head)
	watch.Akin = func(other *antelope.Transaction) bool {
		return len(beyond(d.trx.Actions, other.Actions)) == 0
	}
	status, err := watch.Wait(ctx)
	if errors.Is(err, context.Canceled) {
		err = errInterrupted
	}
	switch {
	case status.Akin != nil:
		return result{}, d.changed(status)
	case status.Stage == inclusion.Expired:
		return result{}, term.ExitWith(term.No, fmt.Errorf("the request expired at %s UTC, and no block holds its actions", d.trx.Expiration))
	case err != nil:
		return result{}, fmt.Errorf("transaction %s %s, and %w\nThe request can be signed and sent until %s UTC, so a second one could do it twice",
			d.trx.ID(), d.standing(status), err, d.trx.Expiration)
	}
	return d.arrived(nil, status)
}

// changed reports a transaction that holds the requested actions, and that the guard has not seen.
func (d *delivery) changed(status inclusion.Status) error {
	what := "under another header"
	if added := beyond(slices.Concat(status.Akin.ContextFreeActions, status.Akin.Actions), slices.Concat(d.trx.ContextFreeActions, d.trx.Actions)); len(added) > 0 {
		what = "beside " + words.List(added) + ", which the guard has not seen"
	}
	return fmt.Errorf("block %d holds the requested actions %s, in transaction %s\n"+
		"The wallet app changed the transaction, as when it adds a payer, or they were sent another way.\n"+
		"Do not repeat the command. The request itself can still be signed and sent until %s UTC",
		status.Block.Num, what, status.Akin.ID(), d.trx.Expiration)
}

// beyond returns those of actions that others lacks. Who authorizes them is not compared.
func beyond(actions, others []antelope.Action) []antelope.Action {
	return slices.DeleteFunc(slices.Clone(actions), func(a antelope.Action) bool {
		return slices.ContainsFunc(others, func(b antelope.Action) bool {
			return a.Account == b.Account && a.Name == b.Name && slices.Equal(a.Data, b.Data)
		})
	})
}
