package explain

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// word puts a completed change into one sentence.
func (c change) word(done completion) Remedy {
	r, clauses := c.remedy, slices.Clone(c.clauses)
	if delay := done.evidence.Delay; delay > c.facts.asked.evidence.Delay {
		r.DelaySec, c.resign = uint32(delay/time.Second), true
		clauses = append(clauses, fmt.Sprintf("use a delay of %s (delay_sec %d)", words.Duration(delay), r.DelaySec))
	}
	r.Remove, r.AnyOne = c.without(done.evidence.Keys).evidence.Keys, done.anyOne
	replacing := len(r.Remove) > 0 && len(r.Remove) == len(c.evidence.Keys) && len(done.added) > 0
	if len(r.Remove) > 0 && !replacing {
		clauses = append(clauses, c.removal(r.Remove))
	}
	if len(done.added) > 0 {
		var clause string
		clause, r.Items = c.addition(done, replacing && len(clauses) == 0)
		clauses = append(clauses, clause)
	}
	for _, s := range done.added {
		if s.key.IsZero() {
			r.Approve = append(r.Approve, s.level)
		} else {
			r.Sign = append(r.Sign, s.key)
		}
	}

	if last := len(clauses) - 1; last > 0 {
		clauses[last] = "and " + clauses[last]
	}
	r.Text = words.Capital(strings.Join(clauses, ", "))
	if r.Items == nil {
		r.Text += "."
	}
	switch kept := slices.ContainsFunc(done.evidence.Keys, func(k antelope.PublicKey) bool { return c.facts.signature[k] > 0 }); {
	case c.resign && kept:
		r.Caution = strings.TrimSpace(r.Caution + " That changes the transaction, so it must be signed again.")
	case kept && len(clauses) == 1 && len(r.Remove) > 0:
		r.Text += " The others stay valid, so nobody has to sign again."
	}
	return r
}

func (c change) removal(keys []antelope.PublicKey) string {
	if len(keys) == 1 && c.facts.signature[keys[0]] > 0 {
		return fmt.Sprintf("remove signature %d", c.facts.signature[keys[0]])
	}
	if !slices.ContainsFunc(keys, func(k antelope.PublicKey) bool { return c.facts.signature[k] == 0 }) {
		return "remove signatures " + words.And(words.Each(keys, func(k antelope.PublicKey) string { return fmt.Sprint(c.facts.signature[k]) }))
	}
	return "leave out " + words.And(words.Each(keys, c.facts.spell))
}

// addition words the signers to add: in the clause if there is one, else as a list after it.
func (c change) addition(done completion, instead bool) (clause string, items []string) {
	verb, things := "sign with", "keys"
	switch approvals := done.added[0].key.IsZero(); {
	case approvals && c.facts.proposing:
		verb, things = "also request", "permissions"
	case approvals:
		verb, things = "get the approval of", "permissions"
	case instead:
		verb = "sign instead with"
	case slices.ContainsFunc(done.evidence.Keys, c.counts):
		verb = "also sign with"
	}
	items = words.Each(done.added, func(s signer) string {
		if s.key.IsZero() {
			return s.level.String()
		}
		return fmt.Sprintf("%s (%s)", c.facts.spell(s.key), s.holder)
	})
	switch {
	case len(items) == 1:
		return verb + " " + items[0], nil
	case done.anyOne:
		return verb + " any one of these:", items
	}
	return fmt.Sprintf("%s %d %s, such as these:", verb, len(items), things), items
}

// counts reports whether a key was given, and is in one of the authorities.
func (c change) counts(key antelope.PublicKey) bool {
	_, listed := c.facts.surveyed().holder[key]
	return listed && slices.Contains(c.facts.asked.evidence.Keys, key)
}
