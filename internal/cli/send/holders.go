package send

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/prompt"
	"github.com/topi-auth/topi/internal/devkeys"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/signing"
	"github.com/topi-auth/topi/internal/signing/keosd"
	"github.com/topi-auth/topi/internal/signing/sshagent"
	"github.com/topi-auth/topi/internal/signing/wallet"
)

// The flags that name holders of keys outside topi.
const (
	walletURL = "wallet-url"
	sshAgent  = "ssh-agent"
)

// A holder is a signer with the keys that it was found to have.
type holder struct {
	signing.Signer
	keys keys
}

// Ring returns the keys of every wallet, and on a development chain also the
// development key and those of the funded accounts.
func (s *Session) Ring() (*wallet.Ring, error) {
	if s.ring != nil {
		return s.ring, nil
	}
	dir, err := wallet.Dir()
	var wallets []wallet.Wallet
	if err == nil { // with no home folder there are no wallets
		if wallets, err = wallet.List(dir); err != nil {
			return nil, err
		}
	}
	development, err := s.Development()
	if err != nil {
		return nil, err
	}
	s.ring = wallet.NewRing(wallets, func(w wallet.Wallet) (string, error) { return prompt.Passphrase(s.cmd, w) })
	if development {
		s.ring.Add(antelope.DevelopmentKey())
		for _, a := range devkeys.Accounts() {
			s.ring.Add(permfile.ThrowawayKey(a.KeyName()))
		}
	}
	return s.ring, nil
}

// WalletKeys returns every key that the session can sign with, in order of value. It is never nil.
func (s *Session) WalletKeys() ([]antelope.PublicKey, error) {
	ring, err := s.Ring()
	if err != nil {
		return nil, err
	}
	return s.KeysBeside(ring)
}

// KeysBeside returns a ring's keys together with those of the keosd and the agent that the flags name.
func (s *Session) KeysBeside(ring *wallet.Ring) ([]antelope.PublicKey, error) {
	outside, err := s.outsideHolders()
	if err != nil {
		return nil, err
	}
	all, err := ring.PublicKeys(s.Context())
	if err != nil {
		return nil, err
	}
	for _, h := range outside {
		all = append(all, h.keys...)
	}
	slices.SortFunc(all, antelope.PublicKey.Compare)
	return slices.Compact(all), nil
}

func (s *Session) outsideHolders() ([]holder, error) {
	if s.outside != nil {
		return s.outside, nil
	}
	found := []holder{}
	if use, _ := s.cmd.Flags().GetBool(sshAgent); use {
		agent, err := s.agent()
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", sshAgent, err)
		}
		found = append(found, agent)
	}
	if h, locked := s.keosd(); locked {
		s.Notef("note: %s is locked, so only topi's own wallet can sign. 'topi wallet unlock' with the same --%s unlocks it.", h, walletURL)
	} else if h.Signer != nil {
		found = append(found, h)
	}
	s.outside = found
	return found, nil
}

func (s *Session) ask(h signing.Holder) (holder, error) {
	held, err := h.PublicKeys(s.Context())
	return holder{h, held}, err
}

func (s *Session) agent() (holder, error) {
	agent, err := sshagent.FromEnvironment()
	if err != nil {
		return holder{}, err
	}
	h, err := s.ask(agent)
	if err == nil && len(h.keys) == 0 {
		s.Notef("note: %s holds no ecdsa-sha2-nistp256 key. 'ssh-keygen -t ecdsa -b 256' makes one, and 'ssh-add' loads it.", agent)
	}
	return h, err
}

// Keosd returns the keosd that --wallet-url names, or nil if none is named or none answers.
func (s *Session) Keosd() *keosd.Daemon {
	h, _ := s.keosd()
	daemon, _ := h.Signer.(*keosd.Daemon)
	return daemon
}

// keosd gives no signer, rather than an error, if none answers: scripts written for cleos name one that need not run.
func (s *Session) keosd() (h holder, locked bool) {
	address, _ := s.cmd.Flags().GetString(walletURL)
	if address == "" {
		return holder{}, false
	}
	daemon, err := keosd.At(address)
	if err == nil {
		h, err = s.ask(daemon)
	}
	if err != nil && !errors.Is(err, keosd.ErrLocked) {
		s.Notef("note: no keosd answers at --%s, so topi uses its own wallet: %v", walletURL, err)
		return holder{}, false
	}
	return h, err != nil
}

// share gives each key to the first holder that has it, and the rest to topi's own
// wallets, which it opens.
func (s *Session) share(chosen keys) (shares []holder, _ error) {
	outside, err := s.outsideHolders()
	if err != nil {
		return nil, err
	}
	ring, err := s.Ring()
	if err != nil {
		return nil, err
	}
	rest := slices.Clone(chosen)
	for _, h := range outside {
		own := holder{Signer: h.Signer}
		rest = slices.DeleteFunc(rest, func(k antelope.PublicKey) bool {
			has := slices.Contains(h.keys, k)
			if has {
				own.keys = append(own.keys, k)
			}
			return has
		})
		shares = append(shares, own)
	}
	for _, key := range rest {
		if _, err := ring.PrivateKey(key); err != nil {
			return nil, err
		}
	}
	return append(shares, holder{ring, rest}), nil
}
