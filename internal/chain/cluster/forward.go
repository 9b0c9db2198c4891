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

	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// journalHeader marks a forwarded request and its reply with the journal's
// origin, so that nothing is forwarded twice or answered by a stranger.
const journalHeader = "Topi-Journal"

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

// Forward decides who runs a request that may write. Status 0 and no error
// mean this node. Otherwise the leader has answered, and this node's next answer
// will show the effect. Errors satisfy store.Unavailable.
func (n *Node) Forward(reply http.Header, r *http.Request, body []byte) (status int, answer []byte, err error) {
	st, _ := n.observe()
	from := r.Header.Get(journalHeader)
	if from == n.db.origin {
		reply.Set(journalHeader, from)
	} else if from != "" {
		return 0, nil, errNoLeader
	}
	switch {
	case st.leading && age(st.asOf) < n.Lease:
		// The fence guards what is written. This check is for refusals, which
		// write nothing and must not come from a leader that has been replaced.
		return 0, nil, nil
	case st.leading || st.leader == "" || from != "":
		return 0, nil, errNoLeader
	case st.leader == n.Address: // this node's last run, or a node on another machine's loopback
		n.complain(st, errors.New("its address is this node's own"))
		return 0, nil, errNoWay
	}
	select {
	case n.forwarder.slots <- struct{}{}:
		defer func() { <-n.forwarder.slots }()
	default:
		return 0, nil, errCrowded
	}
	status, answer, err = n.relay(r, st, body)
	if err == nil {
		n.catchUpWithNow()
	}
	return status, answer, err
}

func (n *Node) relay(r *http.Request, st status, body []byte) (int, []byte, error) {
	ctx, cancel := context.WithTimeout(r.Context(), limits.ClusterForward)
	defer cancel()
	defer context.AfterFunc(st.reign, func() {
		// A leader that is handing over still answers; one that hangs does not.
		time.AfterFunc(time.Second, cancel)
	})()
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, st.leader+r.URL.RequestURI(), bytes.NewReader(body))
	if err != nil {
		return 0, nil, errNoWay
	}
	req.Header.Set(journalHeader, n.db.origin)
	res, err := n.forwarder.transport.RoundTrip(req)
	if err != nil {
		if r.Context().Err() == nil {
			n.complain(st, err)
		}
		if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
			return 0, nil, errNoWay
		}
		return 0, nil, errLostLeader
	}
	defer res.Body.Close()
	if res.Header.Get(journalHeader) != n.db.origin && res.StatusCode != http.StatusTooManyRequests && res.StatusCode != http.StatusServiceUnavailable {
		n.complain(st, fmt.Errorf("it answered %s, and not as a node of this cluster", res.Status))
		return 0, nil, errLostLeader
	}
	answer, err := io.ReadAll(res.Body)
	if err != nil {
		return 0, nil, errLostLeader
	}
	return res.StatusCode, answer, nil
}

// complain reports the first failure to reach each leader.
func (n *Node) complain(st status, err error) {
	if n.complained.Swap(st.term) != st.term && n.Unreachable != nil {
		n.Unreachable(st.leader, err)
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
