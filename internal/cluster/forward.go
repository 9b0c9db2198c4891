package cluster

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/store"
)

// journalHeader marks a forwarded request and its reply with the journal's
// origin, so that nothing is forwarded twice or answered by a stranger.
const journalHeader = "Topi-Journal"

// Reply is the leader's answer to a forwarded request.
type Reply struct {
	Status int
	Body   []byte
}

// refusal is an error with a message of its own and a store error's meaning.
type refusal struct {
	text string
	kind error
}

func (r refusal) Error() string { return r.text }
func (r refusal) Unwrap() error { return r.kind }

var (
	errNoLeader   = refusal{"no node leads the cluster at the moment; nothing was written, so try again", store.ErrFollower}
	errNoWay      = refusal{"the leader cannot be reached from this node; nothing was written, so try again", store.ErrFollower}
	errLostLeader = refusal{"the leader did not answer, so the outcome is unknown; send the same transaction again, which cannot run twice", store.ErrUnknownOutcome}
	errCrowded    = refusal{"too many transactions are on their way to the leader; try again shortly", store.ErrBusy}
)

type forwarder struct {
	transport *http.Transport
	slots     chan struct{}
}

func newForwarder() forwarder {
	return forwarder{
		transport: &http.Transport{
			DialContext:         (&net.Dialer{Timeout: limits.ClusterQuery}).DialContext,
			TLSHandshakeTimeout: limits.ClusterQuery,
			MaxIdleConnsPerHost: limits.ClusterForwards,
			IdleConnTimeout:     15 * time.Second, // we close first, so a request never meets a closing connection
			DisableCompression:  true,
		},
		slots: make(chan struct{}, limits.ClusterForwards),
	}
}

// Route decides who runs a request that may write. A nil Reply and error mean
// this node. Otherwise the leader has answered, and this node's next answer
// will show the effect. Errors satisfy store.Unavailable.
func (n *Node) Route(reply http.Header, r *http.Request, body []byte) (*Reply, error) {
	st, _ := n.observe()
	from := r.Header.Get(journalHeader)
	if from == n.db.origin {
		reply.Set(journalHeader, from)
	} else if from != "" {
		return nil, errNoLeader
	}
	switch {
	case st.leading && age(st.asOf) < n.Lease:
		// The fence guards what is written. This check is for refusals, which
		// write nothing and must not come from a leader that has been replaced.
		return nil, nil
	case st.leading || st.leader == "" || from != "":
		return nil, errNoLeader
	}
	select {
	case n.forwarder.slots <- struct{}{}:
		defer func() { <-n.forwarder.slots }()
	default:
		return nil, errCrowded
	}
	answer, err := n.forward(r, st, body)
	if err == nil {
		n.catchUpWithNow()
	}
	return answer, err
}

func (n *Node) forward(r *http.Request, st status, body []byte) (*Reply, error) {
	ctx, cancel := context.WithTimeout(r.Context(), limits.ClusterForward)
	defer cancel()
	defer context.AfterFunc(st.reign, func() {
		// A leader that is handing over still answers; one that hangs does not.
		time.AfterFunc(time.Second, cancel)
	})()
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, st.leader+r.URL.RequestURI(), bytes.NewReader(body))
	if err != nil {
		return nil, errNoWay
	}
	req.Header.Set(journalHeader, n.db.origin)
	res, err := n.forwarder.transport.RoundTrip(req)
	if err != nil {
		n.complain(st, err)
		if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
			return nil, errNoWay
		}
		return nil, errLostLeader
	}
	defer res.Body.Close()
	if res.Header.Get(journalHeader) != n.db.origin && res.StatusCode != http.StatusTooManyRequests && res.StatusCode != http.StatusServiceUnavailable {
		n.complain(st, fmt.Errorf("it answered %s, and not as a node of this cluster", res.Status))
		return nil, errLostLeader
	}
	answer, err := io.ReadAll(res.Body)
	if err != nil {
		return nil, errLostLeader
	}
	return &Reply{res.StatusCode, answer}, nil
}

// complain logs the first failure to reach each leader.
func (n *Node) complain(st status, err error) {
	if n.complained.Swap(st.term) != st.term {
		n.Log.Warn("cannot forward to the leader; if it is up, check its --advertise", "leader", st.leader, "error", err)
	}
}

// catchUpWithNow waits until the node holds all that is committed now. It gives
// up after MaxLag, since by then the node refuses to answer until it does.
func (n *Node) catchUpWithNow() {
	now := time.Now()
	select {
	case n.kick <- struct{}{}:
	default:
	}
	ctx, cancel := context.WithTimeout(n.ctx, n.MaxLag)
	defer cancel()
	_ = n.await(ctx, func(st status) bool { return st.asOf.After(now) })
}
