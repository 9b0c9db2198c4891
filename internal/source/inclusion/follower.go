package inclusion

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
)

// A follower is a watch under way.
type follower struct {
	Watch
	id     antelope.Checksum256
	status Status

	branch branch
	whole  bool   // the branch starts at the reference block
	later  branch // set aside while the blocks before it are read

	shownIn antelope.Checksum256 // the block that reads are being counted for
	shown   int                  // how many in a row came from it or a later one

	// How far the node has come. Only going beyond these is news, so that nodes
	// which contradict each other for ever do not keep a watch alive.
	read         map[uint32]bool
	irreversible uint32
	lagging      uint32 // the head of a read that was too early

	// Of the present look:
	news    bool
	behind  bool   // there are more blocks to read at once
	vouched uint32 // the node has the branch up to here
}

func newFollower(w Watch) *follower {
	f := &follower{Watch: w, id: w.Transaction.ID(), read: map[uint32]bool{}}
	if h := w.Head; h != nil {
		f.branch = branch{{BlockHeader: client.BlockHeader{ID: h.HeadBlockID, Num: h.HeadBlockNum, Timestamp: h.HeadBlockTime}}}
	}
	return f
}

// look reads what is new, and brings the status up to date.
func (f *follower) look(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, limits.WaitLook)
	defer cancel()
	info, err := f.Node.Info(ctx)
	if err != nil {
		return err
	}
	f.branch = f.branch.agreeing(info.HeadBlockNum, info.HeadBlockID).agreeing(info.LastIrreversibleBlockNum, info.LastIrreversibleBlockID)
	f.vouched = 0
	if f.branch.at(info.HeadBlockNum) != nil {
		f.vouched = info.HeadBlockNum
	}
	unread := f.extend(ctx, info) // the blocks before a failure still count
	if err := f.judge(ctx, info); err != nil {
		return err
	}
	return unread
}

// extend adds the next blocks to the branch, or cuts off a tip that they do not name.
func (f *follower) extend(ctx context.Context, info *client.Info) error {
	if len(f.branch) == 0 {
		reference, err := f.reference(ctx, info.HeadBlockNum)
		if err != nil {
			return err
		}
		f.branch, f.whole = branch{reference}, true
	}
	tip := f.branch.tip().Num
	missing := max(info.HeadBlockNum, tip) - tip
	f.behind = missing > limits.WaitBlocks
	blocks, err := several(int(min(missing, limits.WaitBlocks)), func(i int) (block, error) { return f.block(ctx, tip+1+uint32(i)) })
	for _, b := range blocks {
		if b.Previous != f.branch.tip().ID {
			f.branch = f.branch[:len(f.branch)-1]
			return nil
		}
		f.branch, f.vouched = append(f.branch, b), b.Num
		// While only finality is awaited, a head that runs ahead of it is no news.
		awaited := f.status.Stage == Unseen || f.status.Stage != Unshown && b.Num <= info.LastIrreversibleBlockNum
		f.news = f.news || awaited && !f.read[b.Num]
		f.read[b.Num] = true
		if len(f.later) > 0 && f.later[0].ID == b.ID {
			f.branch, f.later = append(f.branch, f.later[1:]...), nil
			return nil
		}
	}
	return err
}

func (f *follower) block(ctx context.Context, num uint32) (block, error) {
	reply, err := f.Node.Block(ctx, strconv.FormatUint(uint64(num), 10))
	if err != nil {
		return block{}, err
	}
	if reply.Num != num || reply.Transactions == nil {
		return block{}, fmt.Errorf("get_block did not answer with block %d and its transactions", num)
	}
	b := block{BlockHeader: reply.BlockHeader}
	for _, t := range reply.Transactions {
		if t.ID == f.id {
			b.receipt, b.akin = &t.Receipt, nil
			break
		}
		if akin := f.akin(num, t); akin != nil {
			b.receipt, b.akin = &t.Receipt, akin
		}
	}
	return b, nil
}

func (f *follower) akin(num uint32, t client.BlockTransaction) *antelope.Transaction {
	if f.Akin == nil || f.Head == nil || num <= f.Head.HeadBlockNum || t.Packed == nil {
		return nil
	}
	if other, err := t.Packed.Unpack(); err == nil && f.Akin(&other.Transaction) {
		return &other.Transaction
	}
	return nil
}

// reference finds the block that the transaction refers to, by the low 16 bits of
// its number. It is one of the last two with those bits before the expiration.
func (f *follower) reference(ctx context.Context, head uint32) (block, error) {
	t := f.Transaction
	candidates := 2
	for num := int64(head) - int64(uint16(head)-t.RefBlockNum); num > 0 && candidates > 0; num -= 1 << 16 {
		b, err := f.block(ctx, uint32(num))
		if err != nil {
			return block{}, err
		}
		var referring antelope.Transaction
		referring.SetReferenceBlock(b.ID)
		if referring.RefBlockPrefix == t.RefBlockPrefix {
			return b, nil
		}
		if !f.isLastChance(b) {
			candidates--
		}
	}
	return block{}, errors.New("it does not have the block that the transaction refers to")
}

// isLastChance reports whether every block after b is too late for the transaction.
func (f *follower) isLastChance(b block) bool {
	return !b.Timestamp.Time().Before(f.Transaction.Expiration.Time())
}

func (f *follower) judge(ctx context.Context, info *client.Info) error {
	if holder := f.branch.first(func(b block) bool { return b.receipt != nil }); holder != nil {
		return f.judgeHolder(ctx, info, holder)
	}
	switch last := f.branch.first(f.isLastChance); {
	case last == nil:
		f.status = Status{Stage: Unseen}
	case !f.isFinal(info, last.Num):
		f.status = Status{Stage: Overdue}
	case f.whole:
		f.status = Status{Stage: Expired}
	default:
		f.status = Status{Stage: Unseen}
		f.branch, f.later = nil, f.branch
	}
	return nil
}

func (f *follower) judgeHolder(ctx context.Context, info *client.Info, holder *block) error {
	f.status = Status{Stage: Unshown, Block: holder.BlockHeader, Receipt: *holder.receipt, Akin: holder.akin}
	if f.shownIn != holder.ID {
		f.shownIn, f.shown = holder.ID, 0
	}
	var err error
	if f.vouched >= holder.Num {
		err = f.countReads(ctx, holder.Num)
	}
	if f.shown < limits.WaitReads {
		return err
	}
	f.status.Stage = InBlock
	if f.isFinal(info, holder.Num) {
		f.status.Stage = Final
	}
	return nil
}

// countReads asks for an account, since the reply says which block it is from.
func (f *follower) countReads(ctx context.Context, num uint32) error {
	i := slices.IndexFunc(f.Transaction.Actions, func(a antelope.Action) bool { return len(a.Authorization) > 0 })
	if i < 0 {
		return errors.New("the transaction declares no account")
	}
	actor := f.Transaction.Actions[i].Authorization[0].Actor
	replies, err := several(limits.WaitReads-f.shown, func(int) (*client.Account, error) { return f.Node.Account(ctx, actor) })
	f.shown += len(replies)
	for _, reply := range replies {
		if reply.HeadBlockNum < num {
			f.shown = 0
			f.news = f.news || reply.HeadBlockNum > f.lagging
			f.lagging = max(f.lagging, reply.HeadBlockNum)
		}
	}
	return err
}

// isFinal reports whether the branch is irreversible up to num.
func (f *follower) isFinal(info *client.Info, num uint32) bool {
	last := info.LastIrreversibleBlockNum
	if last < num {
		f.news = f.news || last > f.irreversible
		f.irreversible = max(f.irreversible, last)
		return false
	}
	if own := f.branch.at(last); own != nil {
		return own.ID == info.LastIrreversibleBlockID
	}
	return f.vouched >= num+limits.WaitForkDepth
}

// several makes n requests, a few at a time. It returns the replies up to the first failure.
func several[T any](n int, request func(i int) (T, error)) ([]T, error) {
	replies, failures := make([]T, n), make([]error, n)
	var group errgroup.Group
	group.SetLimit(limits.FetchParallel)
	for i := range n {
		group.Go(func() error {
			replies[i], failures[i] = request(i)
			return nil
		})
	}
	_ = group.Wait()
	for i, err := range failures {
		if err != nil {
			return replies[:i], err
		}
	}
	return replies, nil
}
