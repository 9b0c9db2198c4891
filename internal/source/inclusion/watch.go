package inclusion

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// A Node is the part of a [client.Client] that a watch uses.
type Node interface {
	Info(context.Context) (*client.Info, error)
	Block(ctx context.Context, numOrID string) (*client.Block, error)
	Account(context.Context, antelope.Name) (*client.Account, error)
}

// A Watch follows one transaction.
type Watch struct {
	Node        Node
	Transaction *antelope.Transaction
	// Head is the node's head before the transaction was sent. Leave it out for
	// one that is likely to be in an earlier block.
	Head  *client.Info
	Final bool // wait until its block is irreversible
	// Akin, which may be nil, recognises a changed form of the transaction. One that
	// is in a block after Head counts in its place.
	Akin func(*antelope.Transaction) bool
	// Waiting, which may be nil, is called after each look that settles nothing.
	Waiting func(Status)
}

// A Stage is how far a transaction is known to have come.
type Stage int

// The stages.
const (
	Unseen  Stage = iota // in none of the blocks read so far
	Overdue              // nor in any up to its expiration, but a fork could still bring it
	Expired              // it never ran, and never can
	Unshown              // in a block that the node's reads have not all reached
	InBlock
	Final
)

// A Status is a stage and, from [Unshown] on, the block that holds the transaction.
type Status struct {
	Stage   Stage
	Block   client.BlockHeader
	Receipt client.Receipt
	Akin    *antelope.Transaction // what the block holds in the transaction's place, if anything
}

// Wait returns once the transaction has expired or has come as far as was asked.
// If ctx ends, or the node shows nothing new for too long, it returns what was
// last known and an error.
func (w Watch) Wait(ctx context.Context) (Status, error) {
	f := newFollower(w)
	lastNews := time.Now()
	for {
		f.news = false
		err := f.look(ctx)
		if stage := f.status.Stage; stage == Expired || stage == Final || stage == InBlock && !w.Final {
			return f.status, nil
		}
		if f.news {
			lastNews = time.Now()
		} else if time.Since(lastNews) >= limits.WaitPatience {
			return f.status, fmt.Errorf("for %s, %w", words.Duration(limits.WaitPatience), cmp.Or(failed(err), stalled(f.status.Stage)))
		}
		if w.Waiting != nil {
			w.Waiting(f.status)
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause(f.news && f.behind, err)):
		}
		if ctx.Err() != nil {
			return f.status, ctx.Err()
		}
	}
}

func failed(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the node could not be followed: %w", err)
}

func stalled(stage Stage) error {
	switch stage {
	case Unseen:
		return errors.New("the node has shown no new block")
	case Unshown:
		return errors.New("the node's reads have come no nearer to that block")
	default:
		return errors.New("no more blocks have become final")
	}
}

func pause(catchingUp bool, err error) time.Duration {
	if e, ok := errors.AsType[*client.Error](err); ok {
		return max(limits.WaitPause, min(e.RetryAfter, limits.WaitLook))
	}
	if catchingUp && err == nil {
		return 0
	}
	return limits.WaitPause
}
