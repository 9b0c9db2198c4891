// Package send is the one way that a command reaches a chain with a
// transaction: build it, guard against lock-outs, sign with exactly the keys
// needed, and send or print it. What it says of a transaction that was sent
// is only what the node's answer or its blocks prove.
//
//	send.AddNodeFlags(cmd)
//	var flags send.Flags
//	flags.Add(cmd, "ACCOUNT@active")
//	…
//	s, err := send.Connect(cmd)
//	return s.Run(&flags, actions...)
//
// [Session.Run] is made of [Session.Prepare], [Session.Guard], [Session.Sign] and
// [Session.Broadcast], for a command that does its own printing.
package send

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/cli/connect"
	"github.com/topi-auth/topi/internal/signing/wallet"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/term"
)

// AddNodeFlags defines, on cmd and all below it, the flags that [Connect] reads.
func AddNodeFlags(cmd *cobra.Command) {
	f := cmd.PersistentFlags()
	f.StringP("url", "u", "", "the node's `URL` (default $TOPI_URL, else "+connect.LocalServer+")")
	f.StringArray("abi-file", nil, "use a local ABI, given as `CONTRACT:FILE`; repeatable")
	f.String("password-file", "", "read the wallet's passphrase from `FILE` (default $TOPI_WALLET_PASSWORD, else ask)")
	f.BoolP("verbose", "v", false, "")
	_ = f.MarkHidden("verbose") // cleos's way to see all of a console, which topi always shows
	f.String(walletURL, "", "also sign with the keys of the keosd at `URL`, which is http:// or unix://")
	f.Bool(sshAgent, false, "also sign with the P-256 keys of the ssh-agent, as R1 keys")
}

// A Session is one command's dealings with a node and the wallets. It contacts
// neither until it has to.
type Session struct {
	Client *client.Client
	Codec  *actiondata.Codec

	cmd       *cobra.Command
	ring      *wallet.Ring
	outside   []holder              // nil until they have been asked for their keys
	offline   *antelope.Checksum256 // the chain id, if the user gave it
	info      *client.Info
	source    *source.Source
	proposals map[proposals.ID]*proposals.Proposal
	warned    bool // a source has had its chance to remark on the node

	// What the guard found of the next transaction to be sent.
	changesControl bool
	ifAccepted     string // a warning that it failed when rehearsed

	// The last transaction whose header [Session.Prepare] filled in.
	prepared   *antelope.SignedTransaction
	preparedBy *Flags
}

// Local starts a session that has no node, and can only print.
func Local(cmd *cobra.Command) *Session { return &Session{cmd: cmd} }

// Connect starts a session with the node that cmd's flags name.
func Connect(cmd *cobra.Command) (*Session, error) {
	url, err := connect.URL(cmd)
	if err != nil {
		return nil, err
	}
	var options []client.Option
	if retry := cmd.Flags(); retry.Changed("retry-irreversible") || retry.Changed("retry-num-blocks") {
		options = append(options, client.WithTimeout(0)) // the node answers when the block is final, or on expiry
	}
	c, err := connect.Client(cmd, url, options...)
	if err != nil {
		return nil, err
	}
	s := &Session{Client: c, Codec: actiondata.OfNode(cmd.Context(), c), cmd: cmd}
	s.Forget()
	files, _ := cmd.Flags().GetStringArray("abi-file")
	for _, spec := range files {
		if err := s.useABI(spec); err != nil {
			return nil, fmt.Errorf("--abi-file: %w", err)
		}
	}
	return s, nil
}

func (s *Session) useABI(spec string) error {
	contract, path, ok := strings.Cut(spec, ":")
	if !ok {
		return fmt.Errorf("%q is not CONTRACT:FILE", spec)
	}
	name, err := antelope.ParseName(contract)
	if err != nil {
		return err
	}
	def, err := argument.ReadABI(s.cmd, path)
	if err != nil {
		return err
	}
	return s.Codec.Use(name, def)
}

// Forget drops what was read from the chain, once that may have changed. The wallets stay open.
func (s *Session) Forget() {
	s.info, s.source, s.proposals = nil, nil, map[proposals.ID]*proposals.Proposal{}
	s.changesControl, s.ifAccepted = false, ""
}

// Context bounds the session's requests.
func (s *Session) Context() context.Context { return s.cmd.Context() }

// Out is where results go.
func (s *Session) Out() io.Writer { return s.cmd.OutOrStdout() }

// Notef tells the user something beside the result.
func (s *Session) Notef(format string, args ...any) {
	fmt.Fprintln(s.cmd.ErrOrStderr(), term.SafeLines(fmt.Sprintf(format, args...)))
}

// Info returns the node's get_info, asked once.
func (s *Session) Info() (*client.Info, error) {
	if s.info == nil {
		info, err := s.Client.Info(s.Context())
		if err != nil {
			return nil, s.Failed(err)
		}
		s.info = info
	}
	return s.info, nil
}

// SetChainID names the chain to sign for, so that signing needs no node.
func (s *Session) SetChainID(id antelope.Checksum256) { s.offline, s.Codec.Offline = &id, true }

// ChainID returns the id that signatures are made for.
func (s *Session) ChainID() (antelope.Checksum256, error) {
	if s.offline != nil {
		return *s.offline, nil
	}
	info, err := s.Info()
	if err != nil {
		return antelope.Checksum256{}, err
	}
	return info.ChainID, nil
}

// Source returns the chain's accounts, each read once until the next broadcast.
func (s *Session) Source() (*source.Source, error) {
	if s.source != nil {
		return s.source, nil
	}
	info, err := s.Info()
	if err != nil {
		return nil, err
	}
	if s.offline != nil && *s.offline != info.ChainID {
		return nil, fmt.Errorf("%s serves the chain %s, not %s", s.Client.URL(), info.ChainID, s.offline)
	}
	o := source.Options{Node: s.Client}
	if !s.warned {
		o.Warn, s.warned = connect.Warner(s.cmd), true
	}
	src, err := source.Open(s.Context(), o)
	if err != nil {
		return nil, err
	}
	if s.skipsDependants() {
		src = src.WithoutDependants()
	}
	s.source = src
	return src, nil
}

func (s *Session) skipsDependants() bool {
	skips, _ := s.cmd.Flags().GetBool(skipDependants)
	return skips
}

// Dialect returns the chain's dialect.
func (s *Session) Dialect() (antelope.Dialect, error) {
	src, err := s.Source()
	if err != nil {
		return 0, err
	}
	return src.Rules().Dialect, nil
}

// Proposal reads a proposal once, so that what is shown, what is guarded and
// what is approved are the same.
func (s *Session) Proposal(id proposals.ID) (*proposals.Proposal, error) {
	if p := s.proposals[id]; p != nil {
		return p, nil
	}
	d, err := s.Dialect()
	if err != nil {
		return nil, err
	}
	p, err := proposals.Reader{Client: s.Client, Dialect: d}.Get(s.Context(), id)
	s.proposals[id] = p
	return p, err
}

// Development reports whether the node is a development chain on this machine.
func (s *Session) Development() (bool, error) {
	id, err := s.ChainID()
	return err == nil && source.IsDevelopment(s.Client.URL(), id), err
}
