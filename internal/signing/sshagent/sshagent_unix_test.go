//go:build unix

package sshagent

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh/agent"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/signing"
	"github.com/topi-auth/topi/internal/testkit"
)

// serve starts an agent with one R1 key, and two of other kinds.
func serve(t *testing.T) (*Agent, antelope.PublicKey) {
	secret := [32]byte{31: 7}
	keyring := agent.NewKeyring()
	if err := errors.Join(
		keyring.Add(agent.AddedKey{PrivateKey: ed25519.NewKeyFromSeed(secret[:])}),
		keyring.Add(agent.AddedKey{PrivateKey: testkit.Must(ecdsa.GenerateKey(elliptic.P384(), rand.Reader))}),
		keyring.Add(agent.AddedKey{PrivateKey: testkit.Must(ecdsa.ParseRawPrivateKey(elliptic.P256(), secret[:]))}),
	); err != nil {
		t.Fatal(err)
	}
	dir := testkit.Must(os.MkdirTemp("", "agent")) //nolint:usetesting // a socket's path is short
	listener := testkit.Must(net.Listen("unix", filepath.Join(dir, "socket")))
	t.Cleanup(func() { _, _ = listener.Close(), os.RemoveAll(dir) })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_ = agent.ServeAgent(keyring, conn)
			_ = conn.Close()
		}
	}()
	return &Agent{listener.Addr().String()}, testkit.Must(antelope.NewPrivateKey(antelope.R1, secret)).Public()
}

// Half of an agent's signatures have the high s, and half the other recovery id.
func TestEverySignatureSuitsANode(t *testing.T) {
	a, public := serve(t)
	if keys := testkit.Must(a.PublicKeys(t.Context())); !slices.Equal(keys, []antelope.PublicKey{public}) {
		t.Fatalf("it holds %v", keys)
	}
	for n := range 40 {
		trx := &antelope.SignedTransaction{Transaction: antelope.Transaction{RefBlockNum: uint16(n)}, ContextFreeData: make([]antelope.Bytes, n%2)}
		job := signing.Job{ChainID: antelope.Checksum256{9}, Transaction: trx, Keys: []antelope.PublicKey{public}}
		if _, err := signing.Add(t.Context(), a, job); err != nil || !slices.Equal(testkit.Must(trx.Keys(job.ChainID)), job.Keys) {
			t.Fatal(n, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	a, public := serve(t)
	large := &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: []antelope.Action{{Data: make([]byte, limits.AgentBytes)}}}}
	for want, job := range map[string]signing.Job{
		"no more than 256 KiB": {Transaction: large, Keys: []antelope.PublicKey{public}},
		"no longer holds":      {Transaction: &antelope.SignedTransaction{}, Keys: []antelope.PublicKey{testkit.Key("a").Public()}},
	} {
		if _, err := a.Sign(t.Context(), job); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q: %v", want, err)
		}
	}
}
