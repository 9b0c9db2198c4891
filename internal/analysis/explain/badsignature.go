package explain

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/words"
)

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
