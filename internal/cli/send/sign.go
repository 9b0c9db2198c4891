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
	case f.Requests(): // which no flag below goes with
	case f.SkipSign || f.ReadOnly || f.DryRun && f.SignWith == "":
		return s.addNone(f, trx)
	case f.SignWith != "":
		chosen, err := argument.ReadKeys(s.cmd, f.SignWith)
		if err != nil {
			return fmt.Errorf("--sign-with: %w", err)
		}
		return s.SignWith(f, trx, chosen)
	}
	c, signed, err := s.chooser(trx)
	if err != nil {
		return err
	}
	if err := c.Checker.Declared(&trx.Transaction); err != nil {
		return s.wouldRefuse(trx, signed, err)
	}
	if f.Requests() {
		return s.signByRequest(f, c, trx, signed)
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
	if err := s.SignWith(f, trx, chosen); err != nil {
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

// SignWith signs with exactly these keys, unless they have signed already.
func (s *Session) SignWith(f *Flags, trx *antelope.SignedTransaction, chosen []antelope.PublicKey) error {
	id, err := s.ChainID()
	if err != nil {
		return err
	}
	if err := s.checkExpiry(f, trx); err != nil {
		return err
	}
	shares, err := s.share(chosen)
	if err != nil {
		return err
	}
	if err := s.restartExpiry(trx); err != nil {
		return err
	}
	for _, h := range shares {
		if _, err := signing.Add(s.Context(), h, signing.Job{ChainID: id, Transaction: trx, Keys: h.keys}); err != nil {
			return err
		}
	}
	signed, err := trx.Keys(id)
	for _, key := range chosen {
		if err == nil && !slices.Contains(signed, key) {
			err = fmt.Errorf("the signature of %s was asked for and not given", key)
		}
	}
	return err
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

const proposeAdvice = "To give them longer, save it with -s -d -x 604800 and run 'topi multisig propose_trx NAME auto FILE PROPOSER'"

// cannotSign says what the wallets lack.
func (s *Session) cannotSign(f *Flags, c signing.Chooser, trx *antelope.SignedTransaction, signed, held, helpful keys) error {
	advice := "Import a key with 'topi wallet import', name its holder with --wallet-url or --ssh-agent, or add --request to sign in a wallet app"
	switch {
	case needsWebAuthn(s.source.World(), c, signed):
		advice = webAuthnAdvice
	case len(helpful) > 0 && len(signed) > 0:
		advice = "Others must sign too. Add yours with 'topi sign FILE', and pass on what that prints"
	case len(helpful) > 0:
		advice = "Others must sign too. Add -d to print it with your signature, for them to add theirs within the hour.\n" + proposeAdvice
	case f.DontBroadcast && s.cmd.Flags().Lookup("skip-sign") != nil:
		advice += ".\nAdd -s to print it unsigned"
	case len(signed) == 0 && needsSeveralKeys(s.source.World(), &trx.Transaction):
		advice += ".\nSeveral must sign. Add -s -d to print it for each to run 'topi sign FILE' within the hour.\n" + proposeAdvice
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
		s.Notef("Partly signed, with %s. The next signer runs 'topi sign FILE', or 'topi push transaction FILE' to finish.\n"+
			"Copies that were signed apart are merged by naming them all. It expires at %s UTC.",
			words.Count(len(signed), "signature"), trx.Expiration)
	}
}
