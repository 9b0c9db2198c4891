package fork

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/remote"
	"github.com/topi-auth/topi/internal/words"
)

// An asker puts one fork's questions, and notes those on whose answers it rests.
type asker struct {
	node *remote.Node
	most int

	mu    sync.Mutex
	asked map[string]question
}

// question is a remote.Question of any type.
type question interface {
	Key() string
	Subject() string
	Changed(*remote.Node) (bool, error)
}

// ask is note, with an error that names the subject.
func ask[T any](a *asker, q remote.Question[T]) (T, error) {
	answer, err := note(a, q)
	if err != nil {
		err = unread(q.Subject(), err)
	}
	return answer, err
}

// note returns an answer that the fork will rest on.
func note[T any](a *asker, q remote.Question[T]) (none T, _ error) {
	if !a.hasRoom(q) {
		return none, fmt.Errorf("the limit of %s requests to the node has been reached", words.Number(a.most))
	}
	answer, err := q.Answer(a.node)
	if err != nil {
		return none, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.asked[q.Key()] = q
	return answer, nil
}

func (a *asker) hasRoom(q question) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return len(a.asked) < a.most || a.asked[q.Key()] != nil
}

// unread says what could not be read. It keeps only the words of a node's
// refusal, lest its code be taken for the fork's own verdict.
func unread(subject string, err error) error {
	if e, refused := errors.AsType[*client.Error](err); refused {
		err = errors.New(err.Error())
		if errors.Is(e, client.ErrUnsupported) {
			err = fmt.Errorf("%w: %s", client.ErrUnsupported, e.Path)
		}
	}
	return fmt.Errorf("%s cannot be read from upstream: %w", subject, err)
}

// recheck returns, in order, the subjects of the answers that have changed.
func (a *asker) recheck() (changed []string, _ error) {
	a.mu.Lock()
	questions := slices.Collect(maps.Values(a.asked))
	a.mu.Unlock()

	differs := make([]bool, len(questions))
	var group errgroup.Group
	group.SetLimit(limits.ForkParallel)
	for i, q := range questions {
		group.Go(func() (err error) {
			if differs[i], err = q.Changed(a.node); err != nil {
				return unread(q.Subject(), err)
			}
			return nil
		})
	}
	err := group.Wait()
	for i, q := range questions {
		if differs[i] {
			changed = append(changed, q.Subject())
		}
	}
	slices.Sort(changed)
	return slices.Compact(changed), err
}
