package fork

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/parameters"
	"github.com/topi-auth/topi/internal/remote"
)

// Options say what to fork.
type Options struct {
	Node *remote.Node
	// The chain's rules, as a source has learnt them. What Known lacks is the node's to tell.
	Dialect        antelope.Dialect
	ParentsSatisfy bool
	Known          parameters.Known

	// The rest may be left out.

	CacheDir string // where code is kept from one run to the next; see [CacheDir]
	Requests int    // bounds the different requests, in place of limits.ForkRequests
}

// A Fork is the state of a new chain that starts as upstream is. It has an id
// of its own, and is safe for concurrent use.
type Fork struct {
	store.Reader
	origin  *origin
	now     time.Time
	head    uint32
	guesses []string
}

// Open forks a node. The fork's reads end with ctx.
func Open(ctx context.Context, o Options) (*Fork, error) {
	asker := &asker{node: o.Node.ForFork(ctx), most: cmp.Or(o.Requests, limits.ForkRequests), asked: map[string]question{}}
	f := &Fork{origin: newOrigin(asker, o.Dialect, codeCache(o.CacheDir))}
	if err := f.inherit(o); err != nil {
		return nil, err
	}
	return f, nil
}

// Now is the time of upstream's head when the fork was opened.
func (f *Fork) Now() time.Time { return f.now }

// Head is the number of that block.
func (f *Fork) Head() uint32 { return f.head }

// Guesses says, a sentence each, what upstream could not tell and the fork has stood in for.
func (f *Fork) Guesses() []string { return slices.Concat(f.guesses, f.origin.tables.Guesses()) }

// OnGuess has report called with each guess that is made from now on. It must not use the fork.
func (f *Fork) OnGuess(report func(sentence string)) { f.origin.tables.OnGuess(report) }

// Recheck asks again for all that has been read, and names what has changed
// since. The fork keeps its first answers.
func (f *Fork) Recheck() (changed []string, err error) { return f.origin.recheck() }

// together runs steps at once, and waits for all. The node bounds how many requests are open.
func together(steps ...func()) {
	var group sync.WaitGroup
	for _, step := range steps {
		group.Go(step)
	}
	group.Wait()
}
