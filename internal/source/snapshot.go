package source

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/snapshot"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/words"
)

// ErrTwoChains refuses a snapshot beside a node.
var ErrTwoChains = errors.New("a node and a snapshot are both named as sources; each holds a whole chain, so name one")

// A held snapshot lies in a temporary store, which all requests share.
type held struct {
	*snapshot.Facts
	still *ledger.Still
	close func() error
}

// keep takes a snapshot that is among the files. It is read last, once the others have proved sound.
func (l *loader) keep(file *input.Stream) error {
	if l.snapshot != nil {
		file.Close()
		return fmt.Errorf("%s and %s are both snapshots; each holds a whole chain, so name one", l.snapshot.Name, file.Name)
	}
	l.snapshot = file
	return nil
}

// hold makes the snapshot the source's backend.
func (l *loader) hold(ctx context.Context, s *Source) error {
	if l.Node != nil {
		return ErrTwoChains
	}
	if l.Spilling != nil {
		l.Spilling()
	}
	db, facts, err := snapshot.Open(ctx, l.snapshot, snapshot.Options{Extent: l.Extent, Chain: l.Chain, Progress: l.Progress, Size: l.snapshot.Size})
	if err != nil {
		return fmt.Errorf("%s: %w", l.snapshot.Name, err)
	}
	still, err := ledger.NewStill(l.Extent.Reader(db.Latest()))
	if err != nil {
		return errors.Join(err, db.Close())
	}
	s.held = &held{facts, still, sync.OnceValue(func() error {
		defer still.Close()
		return db.Close()
	})}
	s.backend, s.contracts = s.held.backend(), &contractReads{}
	s.id, s.known, s.rules.Dialect = facts.ChainID, facts.Known, still.Chain().Dialect
	for _, doubt := range facts.Doubts() {
		l.Warn(doubt)
	}
	return nil
}

// Taken returns the head of the source's snapshot, if it has one.
func (s *Source) Taken() (block uint32, at time.Time, ok bool) {
	if s.held == nil {
		return 0, time.Time{}, false
	}
	return s.held.Head(), s.held.HeadTime, true
}

// Close removes the temporary files of the source's snapshot, whose accounts are
// then unknown to every request. Other sources need no closing.
func (s *Source) Close() error {
	if s.held == nil {
		return nil
	}
	return s.held.close()
}

// heldResources returns nil for an account that is missing or cannot be read.
func (s *Source) heldResources(name antelope.Name) *Resources {
	a, _ := s.held.still.AccountInfo(name)
	if a == nil {
		return nil
	}
	usage := func(u ledger.Usage) client.Usage {
		return client.Usage{Used: client.Int(u.Current), Max: client.Int(u.Max)}
	}
	r := &Resources{
		Created: a.Created, CodeUpdated: a.LastCodeUpdate,
		RAM: client.Usage{Used: client.Int(a.RAMUsage), Max: client.Int(a.Limits.RAM)}, NET: usage(a.NET), CPU: usage(a.CPU),
	}
	symbol := s.held.still.Chain().CoreSymbol
	if funds, _ := s.Funds(name, symbol); funds.Amount != 0 {
		r.Balance = &antelope.Asset{Amount: funds.Amount, Symbol: symbol}
	}
	return r
}

// backend returns one for a request.
func (h *held) backend() Backend {
	return snapshotBackend{viewBackend{h.still.View, authz.Accounts{}}, h.Facts}
}

type snapshotBackend struct {
	viewBackend
	facts *snapshot.Facts
}

// Privileged implements privilegeLister.
func (b snapshotBackend) Privileged() []antelope.Name { return b.facts.Privileged }

func (b snapshotBackend) Copy() (*Copy, error) {
	c, err := b.viewBackend.Copy()
	if err == nil {
		c.Doubts = words.Each(b.facts.Doubts(), words.Sentence)
	}
	return c, err
}
