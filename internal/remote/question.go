package remote

import (
	"context"
	"reflect"

	"github.com/topi-auth/topi/client"
)

// A Question is something to read from a node. Its answer is shared, and must not be changed.
type Question[T any] struct {
	key, subject string
	optional     bool // see [Node.Optional]
	ask          func(context.Context, *client.Client) (T, error)
	// steady, if set, returns an answer without what moves all the time.
	steady func(T) T
}

// Key tells the question from every other.
func (q Question[T]) Key() string { return q.key }

// Subject names what is asked about, such as "the account alice".
func (q Question[T]) Subject() string { return q.subject }

// Answer returns the first answer that the node gave. An error is no answer,
// and the next call asks again.
func (q Question[T]) Answer(n *Node) (T, error) {
	known, err := n.answers.Get(n.ctx, q.key, func() (any, error) { return q.afresh(n) })
	answer, _ := known.(T)
	return answer, err
}

// Changed asks again, and reports whether the node now answers otherwise. The first answer stands.
func (q Question[T]) Changed(n *Node) (bool, error) {
	first, err := q.Answer(n)
	if err != nil {
		return false, err
	}
	now, err := q.afresh(n)
	if err != nil {
		return false, err
	}
	if q.steady != nil {
		first, now = q.steady(first), q.steady(now)
	}
	return !reflect.DeepEqual(first, now), nil
}

func (q Question[T]) afresh(n *Node) (none T, _ error) {
	do := n.Do
	if q.optional {
		do = n.Optional
	}
	var answer T
	err := do(func(ctx context.Context) (err error) {
		answer, err = q.ask(ctx, n.client)
		return err
	})
	if err != nil {
		return none, err
	}
	return answer, nil
}

func call(ctx context.Context, c *client.Client, endpoint string, request, reply any) error {
	return c.Call(ctx, "/v1/chain/"+endpoint, request, reply)
}
