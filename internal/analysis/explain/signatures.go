package explain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/words"
)

// ErrNoChainID is the error for a signed transaction whose chain is not given and cannot be guessed.
var ErrNoChainID = errors.New("reading the signatures takes a chain id, and under no public chain's do they yield a key of these accounts")

// readSignatures adds the signing keys to the evidence. flaw is a node's
// objection to the signatures; err means that they cannot be read at all.
func readSignatures(f *facts) (flaw, err error) {
	t := f.q.Transaction
	id := f.q.ChainID
	if len(t.Signatures) == 0 {
		return nil, nil
	}
	if id == (antelope.Checksum256{}) {
		if id, err = guessChain(f); err != nil {
			return nil, err
		}
	}
	f.report.ChainID = id
	keys, flaw := t.Keys(id)
	if flaw != nil && len(t.Signatures) <= limits.Signatures {
		keys = make([]antelope.PublicKey, len(t.Signatures))
		digest := t.Digest(id)
		for i, s := range t.Signatures {
			keys[i], _ = s.RecoverAnyForm(digest)
		}
	}
	signedBy(f, keys)
	return cmp.Or(flaw, f.eval.Rules().CheckSignatures(t.Signatures)), nil
}

// signedBy records the key behind each signature; the zero key stands for one that yields none.
func signedBy(f *facts, keys []antelope.PublicKey) {
	supposed := f.asked.evidence.Keys
	f.asked.evidence.Keys = nil
	for i, key := range keys {
		if !key.IsZero() && f.signature[key] == 0 {
			f.signature[key] = i + 1
			f.asked.evidence.Keys = append(f.asked.evidence.Keys, key)
		}
	}
	f.addKeys(supposed)
}

// guessChain finds the chain that a transaction was signed for, when nothing says.
func guessChain(f *facts) (antelope.Checksum256, error) {
	if f.q.ClaimedID != (antelope.Checksum256{}) {
		return f.q.ClaimedID, nil
	}
	signatures := f.q.Transaction.Signatures
	if n, ok := fittingChain(f, signatures[:min(len(signatures), listed)]); ok {
		f.report.assume("The accounts are those of %s. No chain id was given, and the signatures fit that one.", n.Name)
		return n.ID, nil
	}
	return antelope.Checksum256{}, ErrNoChainID
}

// fittingChain looks for another chain under whose id one of the signatures is by a key of the accounts involved.
func fittingChain(f *facts, signatures []antelope.Signature) (publicchain.Network, bool) {
	chains := publicchain.Known
	if id := f.q.ClaimedID; id != (antelope.Checksum256{}) {
		chains = append(slices.Clone(chains), publicchain.Network{Name: "the chain that the file names", ID: id})
	}
	for _, n := range chains {
		if n.ID == f.report.ChainID {
			continue
		}
		digest := f.q.Transaction.Digest(n.ID)
		for _, s := range signatures {
			if key, err := s.RecoverAnyForm(digest); err == nil && !f.surveyed().stranger(key) {
				return n, true
			}
		}
	}
	return publicchain.Network{}, false
}

// Signers returns the keys that have signed the question's transaction. If a
// node would refuse a signature whatever its key, the error says why.
func Signers(w analysis.World, q Question) ([]antelope.PublicKey, error) {
	d := newDiagnosis(w, q, signed)
	flaw, err := readSignatures(d.facts)
	if flaw != nil {
		return nil, errors.New(d.answer(flaw).Cause)
	}
	return d.asked.evidence.Keys, err
}

// wrongChain explains signatures that were made for another chain, if there are any.
func (d *diagnosis) wrongChain() bool {
	var strangers []antelope.PublicKey
	var signatures []antelope.Signature
	for _, key := range d.asked.evidence.Keys {
		if n := d.signature[key]; n > 0 && d.surveyed().stranger(key) {
			strangers, signatures = append(strangers, key), append(signatures, d.q.Transaction.Signatures[n-1])
		}
	}
	if len(strangers) == 0 {
		return false
	}
	other, ok := fittingChain(d.facts, signatures[:min(len(signatures), limits.ExplainStrangers)])
	if !ok {
		return false
	}

	d.report.Reason = WrongChain
	c, digest := d.unchanged(), d.q.Transaction.Digest(other.ID)
	var meant []antelope.PublicKey
	for i, s := range signatures {
		key, err := s.RecoverAnyForm(digest)
		if err != nil || d.surveyed().stranger(key) {
			continue
		}
		meant = append(meant, key)
		if len(meant) == 1 {
			d.because("Signature %d was made for another chain: here it yields %s, which is in none of the authorities involved, but under the id of %s it is by %s.",
				d.signature[strangers[i]], d.spell(strangers[i]), other.Name, d.spell(key))
		}
		c.attempt = c.without([]antelope.PublicKey{strangers[i], key}).adding(signer{key: key})
	}
	here := "chain id " + d.report.ChainID.String()
	if n, ok := publicchain.ByID(d.report.ChainID); ok {
		here += ", which is " + n.Name
	}
	c.clauses = []string{fmt.Sprintf("sign again with the same %s for %s", words.Plural(len(meant), "key", "keys"), here)}
	if d.report.Error != fault.TxIrrelevantSig.Name() {
		d.remedies.offer(c)
	}
	return true
}

// badSignature explains a signature that a node refuses before it looks at any authority.
func (d *diagnosis) badSignature(flaw error) {
	t, c := d.q.Transaction, d.unchanged()
	switch {
	case errors.Is(flaw, fault.TxDuplicateSig):
		d.because("One key has signed twice: %s", words.Sentence(flaw.Error()))
		c.clauses = []string{"keep one signature for each key"}
	case errors.Is(flaw, antelope.ErrNotCanonical):
		digest := t.Digest(d.report.ChainID)
		for i, s := range t.Signatures {
			if _, err := s.Recover(digest); !errors.Is(err, antelope.ErrNotCanonical) {
				continue
			}
			key, _ := s.RecoverAnyForm(digest)
			if holder, ok := d.surveyed().holder[key]; ok {
				d.because("Signature %d is by the right key, %s (%s), but not in the canonical form that nodes demand.", i+1, d.spell(key), holder)
			} else {
				d.because("Signature %d is not in the canonical form that nodes demand.", i+1)
			}
			d.because("Its r and s must each fill 32 bytes with the top bit clear, which a general secp256k1 library does not ensure.")
			break
		}
		c.clauses = []string{"sign again with an Antelope library, which retries until the signature is canonical"}
	default:
		d.because("A node refuses it: %s", words.Sentence(flaw.Error()))
		return
	}
	d.remedies.offer(c)
}
