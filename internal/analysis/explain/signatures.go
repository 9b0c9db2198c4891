package explain

import (
	"cmp"
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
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
