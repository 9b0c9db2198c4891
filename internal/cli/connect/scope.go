package connect

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/term"
)

// A scope is one run of a command, with the sources that it has opened.
type scope struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	trap   sync.Once
	untrap func()

	mu      sync.Mutex
	sources []*source.Source
}

type scopeKey struct{}

var errInterrupted = errors.New("interrupted")

// Scoped calls run, and then closes the sources that [Flags.Open] has opened under
// its context. Once one may have temporary files, a signal ends that context
// rather than the process, so that they are still removed.
func Scoped(run func(context.Context) error) error {
	s := &scope{untrap: func() {}}
	s.ctx, s.cancel = context.WithCancelCause(context.Background())
	defer s.close()
	err := run(context.WithValue(s.ctx, scopeKey{}, s))
	if err != nil && errors.Is(context.Cause(s.ctx), errInterrupted) {
		return term.ExitWith(term.Bad, errInterrupted)
	}
	return err
}

// trapSignals lets a second signal end the process at once.
func (s *scope) trapSignals() {
	s.trap.Do(func() {
		// Output to a pipe that has closed, as with "head", then only fails.
		broken := make(chan os.Signal, 1)
		signal.Notify(broken, syscall.SIGPIPE)
		s.untrap = func() { signal.Stop(broken) }

		caught := make(chan os.Signal, 1)
		for _, sig := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
			if !signal.Ignored(sig) {
				signal.Notify(caught, sig)
			}
		}
		go func() {
			defer signal.Stop(caught)
			select {
			case <-caught:
				s.cancel(errInterrupted)
			case <-s.ctx.Done():
			}
		}()
	})
}

func (s *scope) close() {
	defer s.untrap()
	defer s.cancel(nil)
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, src := range s.sources {
		_ = src.Close() // the next run removes what stays
	}
}

// open is [source.Open] for the scope of ctx, if it has one.
func open(ctx context.Context, o source.Options) (*source.Source, error) {
	s, scoped := ctx.Value(scopeKey{}).(*scope)
	if !scoped {
		return source.Open(ctx, o)
	}
	o.Spilling = s.trapSignals
	src, err := source.Open(ctx, o)
	if err != nil {
		return nil, err
	}
	if _, _, isSnapshot := src.Taken(); isSnapshot {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.sources = append(s.sources, src)
	}
	return src, nil
}
