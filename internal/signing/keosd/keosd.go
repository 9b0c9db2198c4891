// Package keosd signs through a running keosd, and reads its wallet files.
package keosd

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/signing"
)

// keosd's codes of errors.
const (
	locked          = 3120003
	wrongPassword   = 3120005
	noWallet        = 3120006
	alreadyUnlocked = 3120007
)

// ErrLocked means that keosd answers, but has no wallet that is open and unlocked.
var ErrLocked = errors.New("it has no unlocked wallet")

// A Daemon is the [signing.Holder] of the keys in a keosd's unlocked wallets.
type Daemon struct {
	client  *client.Client
	address string
}

// At returns the keosd at an http://, https:// or unix:// URL. It does not connect.
func At(address string) (*Daemon, error) {
	address = strings.TrimSpace(address)
	transport := &http.Transport{DisableKeepAlives: true} // and no proxy, since passwords pass
	target := address
	socket, isSocket := strings.CutPrefix(address, "unix://")
	if isSocket {
		target = "http://localhost"
		transport.DialContext = func(ctx context.Context, _, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", socket)
		}
	}
	direct := &http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	c, err := client.New(target, client.WithHTTPClient(direct))
	if err != nil {
		return nil, errors.New("keosd's URL starts with http://, https:// or unix://")
	}
	if !isSocket {
		address = c.URL()
	}
	return &Daemon{c, address}, nil
}

func (d *Daemon) String() string { return "keosd at " + d.address }

func call[Reply, Request any](ctx context.Context, d *Daemon, endpoint string, request Request) (reply Reply, err error) {
	err = d.client.Call(ctx, "/v1/wallet/"+endpoint, request, &reply)
	if e, ok := errors.AsType[*client.Error](err); ok && (e.Code == locked || e.Code == noWallet) {
		err = ErrLocked
	} else if unreached, ok := errors.AsType[*net.OpError](err); ok {
		err = unreached.Err
	}
	return reply, err
}

// PublicKeys implements [signing.Holder].
func (d *Daemon) PublicKeys(ctx context.Context) ([]antelope.PublicKey, error) {
	ctx, cancel := context.WithTimeout(ctx, limits.KeosdAnswer)
	defer cancel()
	return call[[]antelope.PublicKey](ctx, d, "get_public_keys", struct{}{})
}

// Sign implements [signing.Signer].
func (d *Daemon) Sign(ctx context.Context, job signing.Job) ([]antelope.Signature, error) {
	unsigned := antelope.SignedTransaction{Transaction: job.Transaction.Transaction, ContextFreeData: job.Transaction.ContextFreeData}
	request := []json.RawMessage{encoded(unsigned), encoded(job.Keys), encoded(job.ChainID)}
	reply, err := call[struct{ Signatures []antelope.Signature }](ctx, d, "sign_transaction", request)
	if err != nil {
		return nil, fmt.Errorf("%s did not sign: %w", d, err)
	}
	return reply.Signatures, nil
}

func encoded[T any](v T) json.RawMessage {
	text, _ := json.Marshal(v) // Antelope's values always marshal
	return text
}

// Open has keosd read a wallet's file.
func (d *Daemon) Open(ctx context.Context, name string) error { return order(ctx, d, "open", name) }

// Unlock lets a wallet's keys sign, for any caller, until it is locked or times out.
func (d *Daemon) Unlock(ctx context.Context, name, password string) error {
	err := order(ctx, d, "unlock", []string{name, password})
	e, answered := errors.AsType[*client.Error](err)
	switch {
	case answered && e.Code == alreadyUnlocked:
		return nil
	case answered && e.Code == wrongPassword:
		return ErrPassword
	}
	return err
}

// Lock locks one wallet.
func (d *Daemon) Lock(ctx context.Context, name string) error { return order(ctx, d, "lock", name) }

// LockAll locks every wallet.
func (d *Daemon) LockAll(ctx context.Context) error { return order(ctx, d, "lock_all", struct{}{}) }

func order[Request any](ctx context.Context, d *Daemon, endpoint string, request Request) error {
	_, err := call[json.RawMessage](ctx, d, endpoint, request)
	return err
}
