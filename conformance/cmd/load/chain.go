package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/topi-auth/topi/conformance/internal/node"
	"github.com/topi-auth/topi/conformance/internal/wire"
)

// longLifetime lets a transaction wait while all the others are signed and sent.
const longLifetime = 30 * time.Minute

// chain is the node under load.
type chain struct {
	url  node.URL
	host string
	head node.Head // when the run began
}

func openChain(ctx context.Context, address string) (chain, error) {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme != "http" || parsed.Port() == "" {
		return chain{}, fmt.Errorf("-url must be like %s, not %q", node.DefaultURL, address)
	}
	c := chain{url: node.URL(address), host: parsed.Host}
	c.head, err = c.url.Head(ctx)
	return c, err
}

// sign returns the body of a send_transaction.
func (c chain) sign(expiration time.Time, actions []wire.Action, keys ...wire.Key) []byte {
	trx := c.head.Transaction(expiration)
	trx.Actions = actions
	body, _ := json.Marshal(trx.Sign(c.head.ChainID, keys...)) // it holds only text and numbers
	return body
}

// signAhead is sign for a transaction that may not be sent for a while.
func (c chain) signAhead(actions []wire.Action, keys ...wire.Key) []byte {
	return c.sign(c.head.Time.Add(longLifetime), actions, keys...)
}

// setUp executes a transaction that is not part of the measure.
func (c chain) setUp(ctx context.Context, actions []wire.Action, keys ...wire.Key) error {
	reply, err := c.url.Post(ctx, "send_transaction", c.signAhead(actions, keys...))
	if err == nil {
		err = checkExecuted(reply)
	}
	if err != nil {
		return fmt.Errorf("setting up: %w", err)
	}
	return nil
}

func checkExecuted(reply node.Reply) error {
	if reply.Status != http.StatusAccepted || !bytes.Contains(reply.Body, []byte(`"executed"`)) {
		return fmt.Errorf("not executed: %v", reply)
	}
	return nil
}
