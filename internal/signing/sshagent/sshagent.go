// Package sshagent signs with the ecdsa-sha2-nistp256 keys of an ssh-agent, which are R1 keys.
//
// The agent hashes what it is given, so it gets the digest's preimage. Its reply
// lacks two things that a node wants: the lower of the two values of s, and the
// recovery id, which is found by trying.
package sshagent

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"errors"
	"fmt"
	"io"
	"math/big"
	"net"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/oneline"
	"github.com/topi-auth/topi/internal/signing"
)

// pipes is where Windows keeps named pipes, which are opened as files.
const pipes = `\\.\pipe\`

// An Agent is the [signing.Holder] of an ssh-agent's P-256 keys.
type Agent struct{ socket string }

// FromEnvironment returns the agent that ssh would use. It does not connect.
func FromEnvironment() (*Agent, error) {
	socket := os.Getenv("SSH_AUTH_SOCK")
	switch {
	case socket != "":
		return &Agent{socket}, nil
	case runtime.GOOS == "windows":
		return &Agent{pipes + "openssh-ssh-agent"}, nil
	}
	return nil, errors.New("SSH_AUTH_SOCK is not set, so no ssh-agent is known")
}

func (*Agent) String() string { return "the ssh-agent" }

// session calls use with a connection, which ends with ctx, and the agent's R1 keys.
func (a *Agent) session(ctx context.Context, use func(agent.Agent, map[antelope.PublicKey]ssh.PublicKey) error) error {
	conn, err := a.dial(ctx)
	if err != nil {
		return fmt.Errorf("%s cannot be reached: %w", a, err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	client := agent.NewClient(conn)
	listed, err := client.List()
	if err != nil {
		return fmt.Errorf("%s did not list its keys: %w", a, oneline.Error(err))
	}
	held := map[antelope.PublicKey]ssh.PublicKey{}
	for _, k := range listed {
		if public, ok := asR1(k); ok {
			held[public] = k
		}
	}
	return use(client, held)
}

func (a *Agent) dial(ctx context.Context) (io.ReadWriteCloser, error) {
	if strings.HasPrefix(a.socket, pipes) {
		return openPipe(a.socket)
	}
	return new(net.Dialer).DialContext(ctx, "unix", a.socket)
}

func openPipe(name string) (io.ReadWriteCloser, error) { return os.OpenFile(name, os.O_RDWR, 0) }

// asR1 is false for any other kind of key, among them sk- keys, which sign other bytes than they are given.
func asR1(k *agent.Key) (antelope.PublicKey, bool) {
	parsed, err := ssh.ParsePublicKey(k.Blob)
	if err != nil || parsed.Type() != ssh.KeyAlgoECDSA256 {
		return antelope.PublicKey{}, false
	}
	point, err := parsed.(ssh.CryptoPublicKey).CryptoPublicKey().(*ecdsa.PublicKey).Bytes() // 4, x and y
	if err != nil {
		return antelope.PublicKey{}, false
	}
	x, oddY := point[1:33], point[64]&1
	d := antelope.NewDecoder(slices.Concat([]byte{byte(antelope.R1), 2 + oddY}, x))
	public := d.PublicKey()
	return public, d.Err() == nil
}

// PublicKeys implements [signing.Holder].
func (a *Agent) PublicKeys(ctx context.Context) (keys []antelope.PublicKey, err error) {
	err = a.session(ctx, func(_ agent.Agent, held map[antelope.PublicKey]ssh.PublicKey) error {
		for public := range held {
			keys = append(keys, public)
		}
		return nil
	})
	slices.SortFunc(keys, antelope.PublicKey.Compare)
	return keys, err
}

// Sign implements [signing.Signer].
func (a *Agent) Sign(ctx context.Context, job signing.Job) (signatures []antelope.Signature, err error) {
	const framing = 128 // the message also has a type, the key, two lengths and flags
	preimage := job.Transaction.AppendPreimage(nil, job.ChainID)
	if len(preimage)+framing > limits.AgentBytes {
		return nil, fmt.Errorf("%s must be given the whole transaction, and takes no more than %d KiB", a, limits.AgentBytes>>10)
	}
	err = a.session(ctx, func(client agent.Agent, held map[antelope.PublicKey]ssh.PublicKey) error {
		for _, public := range job.Keys {
			if held[public] == nil {
				return fmt.Errorf("%s no longer holds %s", a, public)
			}
			reply, err := client.Sign(held[public], preimage)
			if err != nil {
				return fmt.Errorf("%s did not sign with %s: %w", a, public, oneline.Error(err))
			}
			signature, ok := recoverable(reply, job.Digest(), public)
			if !ok {
				return fmt.Errorf("%s gave a signature that is not that of %s over this transaction", a, public)
			}
			signatures = append(signatures, signature)
		}
		return nil
	})
	return signatures, err
}

func recoverable(reply *ssh.Signature, digest antelope.Checksum256, public antelope.PublicKey) (antelope.Signature, bool) {
	var parts struct{ R, S *big.Int }
	if ssh.Unmarshal(reply.Blob, &parts) != nil || max(parts.R.BitLen(), parts.S.BitLen()) > 256 {
		return antelope.Signature{}, false
	}
	if other := new(big.Int).Sub(elliptic.P256().Params().N, parts.S); other.CmpAbs(parts.S) < 0 {
		parts.S = other
	}
	r, s := parts.R.FillBytes(make([]byte, 32)), parts.S.FillBytes(make([]byte, 32))
	for id := range byte(4) {
		signature := antelope.NewDecoder(slices.Concat([]byte{byte(antelope.R1), 31 + id}, r, s)).Signature()
		if key, err := signature.Recover(digest); err == nil && key == public {
			return signature, true
		}
	}
	return antelope.Signature{}, false
}
