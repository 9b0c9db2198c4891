package explain

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/words"
)

// readSignatures adds the signing keys to the evidence. flaw is a node's
// objection to the signatures; err means that they cannot be read at all.
func (in *inquiry) readSignatures() (flaw, err error) {
	t := in.q.Transaction
	id := in.q.ChainID
	if len(t.Signatures) == 0 {
		return nil, nil
	}
	if id == (antelope.Checksum256{}) {
		if id, err = in.guessChain(); err != nil {
			return nil, err
		}
	}
	in.report.ChainID = id
	keys, flaw := t.Keys(id)
	if flaw != nil && len(t.Signatures) <= limits.Signatures {
		keys = make([]antelope.PublicKey, len(t.Signatures))
		digest := t.Digest(id)
		for i, s := range t.Signatures {
			keys[i], _ = s.RecoverAnyForm(digest)
		}
	}
	in.signedBy(keys)
	for _, s := range t.Signatures {
		if flaw == nil && !in.rules.Dialect.Supports(s.Type()) {
			flaw = fault.UnactivatedSignatureType.Errorf("a chain of the %s dialect takes no %s signatures", in.rules.Dialect, s.Type())
		}
	}
	return flaw, nil
}

// signedBy records the key behind each signature; the zero key stands for one that yields none.
func (in *inquiry) signedBy(keys []antelope.PublicKey) {
	supposed := in.asked.evidence.Keys
	in.asked.evidence.Keys = nil
	for i, key := range keys {
		if !key.IsZero() && in.signature[key] == 0 {
			in.signature[key] = i + 1
			in.asked.evidence.Keys = append(in.asked.evidence.Keys, key)
		}
	}
	in.addKeys(supposed)
}

// guessChain finds the chain that a transaction was signed for, when nothing says.
func (in *inquiry) guessChain() (antelope.Checksum256, error) {
	if in.q.ClaimedID != (antelope.Checksum256{}) {
		return in.q.ClaimedID, nil
	}
	signatures := in.q.Transaction.Signatures
	if n, _, ok := in.fittingChain(signatures[:min(len(signatures), listed)]); ok {
		in.assume("The accounts are those of %s. No chain id was given, and the signatures fit that one.", n.Name)
		return n.ID, nil
	}
	return antelope.Checksum256{}, errors.New("reading the signatures takes a chain id, and under no public chain's do they yield a key of these accounts: give --chain-id")
}

// fittingChain looks for another chain under whose id one of the signatures is by a key of the accounts involved.
func (in *inquiry) fittingChain(signatures []antelope.Signature) (publicchain.Network, antelope.PublicKey, bool) {
	chains := publicchain.Known
	if id := in.q.ClaimedID; id != (antelope.Checksum256{}) {
		chains = append(slices.Clone(chains), publicchain.Network{Name: "the chain that the file names", ID: id})
	}
	for _, n := range chains {
		if n.ID == in.report.ChainID {
			continue
		}
		digest := in.q.Transaction.Digest(n.ID)
		for _, s := range signatures {
			if key, err := s.RecoverAnyForm(digest); err == nil && !in.stranger(key) {
				return n, key, true
			}
		}
	}
	return publicchain.Network{}, antelope.PublicKey{}, false
}

// wrongChain explains signatures that were made for another chain, if there are any.
func (in *inquiry) wrongChain() bool {
	var strangers []antelope.PublicKey
	var signatures []antelope.Signature
	for _, key := range in.asked.evidence.Keys {
		if n := in.signature[key]; n > 0 && in.stranger(key) {
			strangers, signatures = append(strangers, key), append(signatures, in.q.Transaction.Signatures[n-1])
		}
	}
	if len(strangers) == 0 {
		return false
	}
	other, _, ok := in.fittingChain(signatures[:min(len(signatures), limits.ExplainStrangers)])
	if !ok {
		return false
	}

	in.report.Reason = WrongChain
	c, digest := change{attempt: in.asked}, in.q.Transaction.Digest(other.ID)
	var meant []antelope.PublicKey
	for i, s := range signatures {
		key, err := s.RecoverAnyForm(digest)
		if err != nil || in.stranger(key) {
			continue
		}
		if meant = append(meant, key); len(meant) == 1 {
			in.because("Signature %d was made for another chain: here it yields %s, which is in none of the authorities involved, but under the id of %s it is by %s.",
				in.signature[strangers[i]], in.spell(strangers[i]), other.Name, in.spell(key))
		}
		c.attempt = c.without([]antelope.PublicKey{strangers[i], key}).adding(signer{key: key})
	}
	here := "chain id " + in.report.ChainID.String()
	if n, ok := publicchain.ByID(in.report.ChainID); ok {
		here += ", which is " + n.Name
	}
	c.clauses = []string{fmt.Sprintf("sign again with the same %s for %s", words.Plural(len(meant), "key", "keys"), here)}
	if in.report.Error != fault.TxIrrelevantSig.Name() {
		in.offer(c)
	}
	return true
}

// badSignature explains a signature that a node refuses before it looks at any authority.
func (in *inquiry) badSignature(flaw error) {
	in.report.Reason = BadSignature
	t, c := in.q.Transaction, change{attempt: in.asked}
	switch {
	case errors.Is(flaw, fault.TxDuplicateSig):
		in.because("One key has signed twice: %s", words.Sentence(flaw.Error()))
		c.clauses = []string{"keep one signature for each key"}
	case errors.Is(flaw, antelope.ErrNotCanonical):
		digest := t.Digest(in.report.ChainID)
		for i, s := range t.Signatures {
			if _, err := s.Recover(digest); !errors.Is(err, antelope.ErrNotCanonical) {
				continue
			}
			key, _ := s.RecoverAnyForm(digest)
			if holder, ok := in.surveyed().holder[key]; ok {
				in.because("Signature %d is by the right key, %s (%s), but not in the canonical form that nodes demand.", i+1, in.spell(key), holder)
			} else {
				in.because("Signature %d is not in the canonical form that nodes demand.", i+1)
			}
			in.because("Its r and s must each fill 32 bytes with the top bit clear, which a general secp256k1 library does not ensure.")
			break
		}
		c.clauses = []string{"sign again with an Antelope library, which retries until the signature is canonical"}
	default:
		in.because("%s", prose(flaw.Error()))
		return
	}
	in.offer(c)
}
