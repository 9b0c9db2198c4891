package send

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source/inclusion"
	"github.com/topi-auth/topi/internal/term"
)

// Wait is the value of --wait. Left empty, it is a block for an edit or an
// unclear answer, and otherwise none.
type Wait string

// What a command can wait for.
const (
	WaitNone  Wait = "none"
	WaitBlock Wait = "block"
	WaitFinal Wait = "final"
)

// Asked reports whether the flag names something to wait for.
func (w Wait) Asked() bool { return w == WaitBlock || w == WaitFinal }

// AddWait defines --wait alone.
func (f *Flags) AddWait(cmd *cobra.Command) {
	cmd.Flags().Func("wait", "wait for `STAGE`: none, block or final; alone it means block (default block for an edit that topi sends, else none)", func(text string) error {
		if f.Wait = Wait(text); f.Wait != WaitNone && !f.Wait.Asked() {
			return errors.New("it is none, block or final")
		}
		return nil
	})
	stages := []string{string(WaitNone), string(WaitBlock), string(WaitFinal)}
	_ = cmd.RegisterFlagCompletionFunc("wait", cobra.FixedCompletions(stages, cobra.ShellCompDirectiveNoFileComp))
}

// RespellWait gives its value to a --wait that stands alone. The flag's own parser cannot take both forms.
func RespellWait(args []string) []string {
	args = slices.Clone(args)
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		if args[i] == "--wait" && (i+1 == len(args) || strings.HasPrefix(args[i+1], "-")) {
			args[i] += "=" + string(WaitBlock)
		}
	}
	return args
}

// confirm follows a transaction that the node has run, if it is to be followed.
func (d *delivery) confirm(ctx context.Context, trace *client.Trace) (result, error) {
	switch wait := d.flags.Wait; {
	case d.topi: // its answer is final
		return result{trace: trace}, nil
	case wait.Asked(), wait == "" && (d.edits || d.again):
		return d.follow(ctx, d.head, trace)
	case d.flags.nodeRetries():
		return result{trace: trace}, nil
	}
	return result{trace, caution}, nil
}

// settle finds out what an unclear answer has left open.
func (d *delivery) settle(ctx context.Context, answer error) (result, error) {
	if ctx.Err() != nil {
		return result{}, d.unknown(errInterrupted)
	}
	if d.flags.Wait == WaitNone || d.topi && !d.flags.Wait.Asked() && !d.topiHasIt(ctx) {
		return result{}, d.unknown(answer)
	}
	d.Notef("The answer leaves open whether the transaction ran: %v\n%s\nReading blocks to find out.", answer, d.keep())
	return d.follow(ctx, d.head, nil)
}

// topiHasIt asks a topi server for the transaction. It relays nothing, so one that
// it lacks is better sent again at once than waited for until it expires.
func (d *delivery) topiHasIt(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, limits.WaitLook)
	defer cancel()
	status, err := d.Client.TransactionStatus(ctx, d.trx.ID())
	return err == nil && status.BlockNum != 0
}

// findEarlier finds out what became of an earlier sending, as this one did nothing or may not have.
func (d *delivery) findEarlier(ctx context.Context, reason error) (result, error) {
	if d.flags.Wait == WaitNone {
		return result{}, d.unknown(reason)
	}
	d.Notef("note: %v\nReading blocks to find out what became of the earlier sending.", reason)
	return d.follow(ctx, nil, nil)
}

var errInterrupted = errors.New("the command was interrupted")

// follow waits for the transaction's block. trace is nil if the node gave none.
func (d *delivery) follow(ctx context.Context, head *client.Info, trace *client.Trace) (result, error) {
	status, err := d.watch(head).Wait(ctx)
	if errors.Is(err, context.Canceled) {
		err = errInterrupted
	}
	switch {
	case status.Stage == inclusion.Expired:
		return result{}, d.expired()
	case err != nil && status.Stage >= inclusion.Unshown:
		return result{}, fmt.Errorf("transaction %s %s: %w\nDo not repeat the command. %s", d.trx.ID(), d.standing(status), err, d.keep())
	case err != nil:
		return result{}, d.unknown(fmt.Errorf("it %s, and %w", d.standing(status), err))
	}
	return d.arrived(trace, status)
}

func (d *delivery) watch(head *client.Info) inclusion.Watch {
	return inclusion.Watch{Node: d.Client, Transaction: &d.trx.Transaction, Head: head, Final: d.flags.Wait == WaitFinal, Waiting: d.narrator()}
}

// arrived is the result of a transaction that has come as far as was asked.
func (d *delivery) arrived(trace *client.Trace, status inclusion.Status) (result, error) {
	trace, err := withOutcome(trace, d.trx.ID(), status)
	if status.Stage == inclusion.Final {
		return result{trace, fmt.Sprintf("The transaction is in block %d, which is final.", status.Block.Num)}, err
	}
	return result{trace, fmt.Sprintf("The transaction is in block %d.", status.Block.Num)}, err
}

// standing says how far a transaction has come that is still waited for.
func (d *delivery) standing(s inclusion.Status) string {
	switch s.Stage {
	case inclusion.Overdue:
		return "is in no block up to its expiry, but those blocks are not final yet"
	case inclusion.Unshown:
		return fmt.Sprintf("is in block %d, but the node's reads do not all show it yet", s.Block.Num)
	case inclusion.InBlock:
		return fmt.Sprintf("is in block %d, which is not final yet", s.Block.Num)
	default:
		return "has not been seen in a block"
	}
}

// narrator returns a function that says what a long wait is for, once for each stage.
func (d *delivery) narrator() func(inclusion.Status) {
	last, said := time.Now(), ""
	return func(s inclusion.Status) {
		standing := d.standing(s)
		if standing == said || time.Since(last) < limits.WaitQuietly {
			return
		}
		last, said = time.Now(), standing
		if s.Stage == inclusion.Unseen {
			standing += fmt.Sprintf(", and expires at %s UTC", d.trx.Expiration)
		}
		d.Notef("Waiting: transaction %s %s.", d.trx.ID(), standing)
	}
}

func (d *delivery) expired() error {
	advice := "It changed nothing and can no longer run, so it is safe to make it anew."
	if stale := d.staleHead(); stale != "" {
		advice += "\n" + stale
	}
	return term.ExitWith(term.No, fmt.Errorf("transaction %s expired at %s UTC without reaching a block\n%s", d.trx.ID(), d.trx.Expiration, advice))
}

func (d *delivery) unknown(reason error) error {
	return fmt.Errorf("the outcome of transaction %s is unknown: %w\nIt may have been accepted, so repeating the command could do it twice.\n%s",
		d.trx.ID(), reason, d.keep())
}
