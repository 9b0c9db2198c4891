package send

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/signing"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

type keys = []antelope.PublicKey

// Sign adds the signatures that trx still needs and keeps those it has. If the
// wallets cannot complete it, that is an error; but with -d they add what they
// can, for the next person to go on from. A prepared transaction's expiry starts
// once the wallets are open.
func (s *Session) Sign(f *Flags, trx *antelope.SignedTransaction) error {
	switch {
	case f.SkipSign || f.ReadOnly || f.DryRun && f.SignWith == "":
		return s.addNone(f, trx)
	case f.SignWith != "":
		chosen, err := argument.ReadKeys(s.cmd, f.SignWith)
		if err != nil {
			return fmt.Errorf("--sign-with: %w", err)
		}
		return s.SignWith(trx, chosen)
	}
	c, signed, err := s.chooser(trx)
	if err != nil {
		return err
	}
	if err := c.Checker.Declared(&trx.Transaction); err != nil {
		return s.wouldRefuse(trx, signed, err)
	}
	if _, err := c.Used(signed); err == nil || s.source.Impersonates() && !f.DontBroadcast {
		return s.addNone(f, trx)
	}
	held, err := s.WalletKeys()
	if err != nil {
		return err
	}
	chosen, err := c.Complete(signed, held)
	if _, refused := errors.AsType[*authz.Refusal](err); refused {
		if chosen = c.Helpful(signed, held); !f.DontBroadcast || len(chosen) == 0 {
			return s.cannotSign(f, c, trx, signed, held, chosen)
		}
		defer s.stillNeeds(trx)
	} else if err != nil {
		return fmt.Errorf("the keys to sign with cannot be worked out: %w\nName them with --sign-with", err)
	}
	if err := s.SignWith(trx, chosen); err != nil {
		return err
	}
	return s.dropUnneeded(f, trx)
}

// addNone is Sign for a transaction that gets no signature.
func (s *Session) addNone(f *Flags, trx *antelope.SignedTransaction) error {
	if err := s.restartExpiry(trx); err != nil {
		return err
	}
	return s.dropUnneeded(f, trx)
}

// WalletKeys returns every key that the session can sign with.
func (s *Session) WalletKeys() ([]antelope.PublicKey, error) {
	ring, err := s.Ring()
	if err != nil {
		return nil, err
	}
	return ring.PublicKeys()
}

// SignWith signs with exactly these keys, unless they have signed already.
func (s *Session) SignWith(trx *antelope.SignedTransaction, chosen []antelope.PublicKey) error {
	id, err := s.ChainID()
	if err != nil {
		return err
	}
	ring, err := s.Ring()
	if err != nil {
		return err
	}
	private := make([]antelope.PrivateKey, len(chosen))
	for i, key := range chosen {
		if private[i], err = ring.PrivateKey(key); err != nil {
			return err
		}
	}
	if err := s.restartExpiry(trx); err != nil {
		return err
	}
	return trx.Sign(id, private...)
}

// chooser also returns the keys that have signed, in the signatures' order.
func (s *Session) chooser(trx *antelope.SignedTransaction) (signing.Chooser, keys, error) {
	src, err := s.Source()
	if err != nil {
		return signing.Chooser{}, nil, err
	}
	signed, err := trx.Keys(s.info.ChainID)
	if err != nil {
		return signing.Chooser{}, nil, s.wouldRefuse(trx, nil, err)
	}
	src.PrefetchLevels(authz.Levels(trx.Actions)...)
	c := signing.Chooser{Checker: src.World().Checker, Actions: trx.Actions, Delay: trx.Delay()}
	if len(trx.Actions) == 1 { // a canceldelay may count the delay of what it cancels
		for _, d := range c.Checker.Explain(trx.Actions, authz.Evidence{}).Declarations {
			c.Delay = max(c.Delay, d.Delay)
		}
	}
	return c, signed, nil
}

func (s *Session) dropUnneeded(f *Flags, trx *antelope.SignedTransaction) error {
	if !f.DropUnneeded {
		return nil
	}
	c, signed, err := s.chooser(trx)
	if err != nil {
		return err
	}
	needed, err := c.Complete(nil, signed)
	if err != nil {
		return nil // they do not suffice yet, so any of them may be needed
	}
	var kept []antelope.Signature
	for i, key := range signed {
		if slices.Contains(needed, key) {
			kept = append(kept, trx.Signatures[i])
		} else {
			s.Notef("Left out the signature of %s, which is not needed.", s.source.KeyText(key))
		}
	}
	trx.Signatures = kept
	return nil
}

// cannotSign says what the wallets lack.
func (s *Session) cannotSign(f *Flags, c signing.Chooser, trx *antelope.SignedTransaction, signed, held, helpful keys) error {
	advice := "Import a key with 'topi wallet import'"
	switch {
	case needsWebAuthn(s.source.World(), c, signed):
		advice = webAuthnAdvice
	case len(helpful) > 0:
		advice += ", or add -d -x 3600 to print it partly signed for the next signer"
	case f.DontBroadcast && s.cmd.Flags().Lookup("skip-sign") != nil:
		advice += ", or add -s to print it unsigned"
	}
	mentioned := helpful
	if len(signed) == 0 { // else it is too late to declare another permission
		mentioned = s.related(trx, held, helpful)
	}
	if report := s.check(trx, mentioned); report != nil {
		s.render(report)
	}
	return term.ExitWith(term.No, fmt.Errorf("your keys cannot authorize this, so nothing was sent\n%s", advice))
}

// related narrows the keys held to those worth a mention: the helpful ones, and
// those in other permissions of the declared accounts.
func (s *Session) related(trx *antelope.SignedTransaction, held, helpful keys) keys {
	near := slices.Clone(helpful)
	for _, level := range authz.Levels(trx.Actions) {
		account, _ := s.source.Account(level.Actor)
		if account == nil {
			continue
		}
		for _, p := range account.Permissions {
			for _, k := range p.Authority.Keys {
				near = append(near, k.Key)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(held), func(k antelope.PublicKey) bool { return !slices.Contains(near, k) })
}

// stillNeeds tells whoever passes a partly signed transaction on what is left to do.
func (s *Session) stillNeeds(trx *antelope.SignedTransaction) {
	if signed, err := trx.Keys(s.info.ChainID); err == nil && len(signed) > 0 {
		if report := s.check(trx, nil); report != nil {
			s.Notef("%s", report.Brief())
		}
		s.Notef("Partly signed, with %s. The next signer runs 'topi sign FILE', or 'topi push transaction FILE' to finish.\nIt expires at %s UTC.",
			words.Count(len(signed), "signature"), trx.Expiration)
	}
}
