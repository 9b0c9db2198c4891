// Package relay gets a signature from a wallet app that cannot reach this machine.
// The signing request names a channel of the relay as its callback. The wallet posts
// its answer there, and the relay passes that on through a WebSocket at the same address.
package relay

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/coder/websocket"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/oneline"
	"github.com/topi-auth/topi/internal/signing"
	"github.com/topi-auth/topi/internal/signing/esr"
)

// Errors that are the wallet's "no".
var (
	ErrRejected = errors.New("the request was turned down in the wallet app")
	ErrChanged  = errors.New("the wallet app signed another transaction than the one that was guarded, so its signature is not used")
)

// A Wallet is the [signing.Signer] of whoever opens the request. It signs with a key of its own choice.
type Wallet struct {
	base *url.URL
	show func(link string) error
}

// New returns a signer that answers through the relay at an http:// or https://
// URL. It calls show with each request, once it listens for the answer.
func New(address string, show func(link string) error) (*Wallet, error) {
	base, err := url.Parse(strings.TrimSpace(address))
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" || base.User != nil {
		return nil, errors.New("a relay's URL starts with https:// or http://, names a host and has no password, since it goes into the request")
	}
	return &Wallet{base, show}, nil
}

func (*Wallet) String() string { return "the wallet app" }

// Sign implements [signing.Signer]. It waits for an answer until ctx ends.
func (w *Wallet) Sign(ctx context.Context, job signing.Job) ([]antelope.Signature, error) {
	request, err := esr.ForTransaction(job.ChainID, job.Transaction)
	if err != nil {
		return nil, err
	}
	request.Callback, request.Background = w.base.JoinPath(rand.Text()).String(), true
	conn, err := dial(ctx, request.Callback)
	if err != nil {
		return nil, fmt.Errorf("the relay %s cannot be reached: %w", w.base.Host, oneline.Error(err))
	}
	if err := w.show(request.Link()); err != nil {
		return nil, errors.Join(err, conn.CloseNow())
	}
	answer, err := await(ctx, conn, request.Callback)
	if err != nil {
		return nil, err
	}
	return readAnswer(answer, job)
}

func dial(ctx context.Context, channel string) (*websocket.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, limits.ClientTimeout)
	defer cancel()
	conn, _, err := websocket.Dial(ctx, channel, nil)
	if err == nil {
		conn.SetReadLimit(limits.CallbackBytes)
	}
	return conn, err
}

// await returns the first message. Relays drop idle connections and keep a message until it is fetched.
func await(ctx context.Context, conn *websocket.Conn, channel string) ([]byte, error) {
	for {
		if conn != nil {
			_, message, err := conn.Read(ctx)
			_ = conn.CloseNow()
			if err == nil || errors.Is(err, websocket.ErrMessageTooBig) {
				return message, err
			}
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(limits.RelayPause):
		}
		conn, _ = dial(ctx, channel)
	}
}

// readAnswer takes every signature in a callback. Wallets differ on whether sig0 repeats sig.
func readAnswer(text []byte, job signing.Job) (signatures []antelope.Signature, _ error) {
	var fields map[string]json.RawMessage
	if json.Unmarshal(text, &fields) != nil {
		return nil, errors.New("what came through the relay is not a wallet's answer")
	}
	if reason, rejected := fields["rejected"]; rejected {
		return nil, fmt.Errorf("%w: %.200s", ErrRejected, oneline.Text(string(reason)))
	}
	var id antelope.Checksum256
	if json.Unmarshal(fields["tx"], &id) == nil && id != job.Transaction.ID() {
		return nil, fmt.Errorf("%w\nIt may have added a payer. It signed %s, which anyone who has its answer can send until that expires", ErrChanged, id)
	}
	isSignature := regexp.MustCompile(`^sig\d*$`).MatchString
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if !isSignature(name) {
			continue
		}
		var signature antelope.Signature
		if err := json.Unmarshal(fields[name], &signature); err != nil {
			return nil, fmt.Errorf("the wallet app's answer: %s: %w", name, oneline.Error(err))
		}
		signatures = append(signatures, signature)
	}
	return signatures, nil
}
