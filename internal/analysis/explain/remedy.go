package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

const mostRemedies = 4

// A change is the start of a remedy: an altered attempt, and what was done to it.
type change struct {
	attempt
	clauses []string
	remedy  Remedy
	resign  bool // the transaction's bytes differ, so its signatures are void
}

func (in *inquiry) declare(c *change, index int, r Replacement) {
	c.attempt, c.resign = c.declaring(index, r), true
	if !slices.Contains(c.remedy.Declare, r) {
		c.remedy.Declare = append(c.remedy.Declare, r)
		clause := fmt.Sprintf("declare %s instead of %s", r.New, r.Old)
		if in.kind == inline {
			clause = "have the contract " + clause
		}
		c.clauses = append(c.clauses, clause)
	}
}

// offer completes a change with the fewest signers, and reports it if it passes.
// A longer delay is offered as well wherever that saves signers.
func (in *inquiry) offer(c change) (offered bool) {
	if in.declared(c.attempt) != nil {
		return false
	}
	s := in.surveyOf(c.attempt)
	fewest := math.MaxInt
	for _, delay := range in.delays(s) {
		c.evidence.Delay = delay
		for _, candidates := range in.candidates(s) {
			if done, ok := in.complete(c.attempt, candidates); ok {
				if done.size() < fewest {
					fewest, offered = done.size(), true
					for _, way := range append([]completion{done}, done.others...) {
						in.add(in.word(c, way))
					}
				}
				break
			}
		}
		if fewest == 0 {
			break
		}
	}
	return offered
}

// offerAsIs reports a change only if it needs no further signer.
func (in *inquiry) offerAsIs(c change) bool {
	if in.declared(c.attempt) != nil {
		return false
	}
	settled, ok := in.settle(c.attempt)
	if ok {
		in.add(in.word(c, completion{attempt: settled}))
	}
	return ok
}

// delays returns the attempt's own delay, then the longer ones worth trying.
func (in *inquiry) delays(s *survey) []time.Duration {
	delays := []time.Duration{in.asked.evidence.Delay}
	for _, wait := range s.waits {
		if in.kind == signed && wait > delays[0] && wait <= limits.TransactionDelay && len(delays) <= listed &&
			(!in.q.NoDelays || len(in.q.Approved) > 0) {
			delays = append(delays, wait)
		}
	}
	return delays
}

// candidates returns the lists of signers to draw on, the most fitting first.
func (in *inquiry) candidates(s *survey) [][]signer {
	switch {
	case in.kind == inline:
		return [][]signer{nil}
	case in.kind == proposed && in.requested != nil:
		requested := make([]signer, len(in.requested))
		for i, level := range in.requested {
			requested[i].level = level
		}
		return [][]signer{requested}
	case in.kind == proposed:
		declared := make([]signer, 0, len(in.trace.Levels))
		for _, root := range in.trace.Levels {
			declared = append(declared, signer{level: root.Level})
		}
		return [][]signer{in.direct(s), declared}
	case len(in.q.Approved) > 0 && len(in.asked.evidence.Keys) == 0:
		return [][]signer{in.direct(s), s.keys}
	}
	return [][]signer{s.keys}
}

// direct returns the levels that the declared ones list.
func (in *inquiry) direct(s *survey) []signer {
	declared := in.asked.levels()
	return slices.DeleteFunc(slices.Clone(s.members), func(m signer) bool {
		_, found := slices.BinarySearchFunc(declared, m.holder, antelope.Level.Compare)
		return !found
	})
}

// add keeps the remedies in order of the signers that they still need.
func (in *inquiry) add(r Remedy) {
	size := func(r Remedy) int {
		if r.AnyOne {
			return 1
		}
		return len(r.Sign) + len(r.Approve)
	}
	remedies := append(in.report.Remedies, r)
	slices.SortStableFunc(remedies, func(a, b Remedy) int { return cmp.Compare(size(a), size(b)) })
	in.report.Remedies = remedies[:min(len(remedies), mostRemedies)]
}

// word puts a completed change into one sentence.
func (in *inquiry) word(c change, done completion) Remedy {
	r, clauses := c.remedy, slices.Clone(c.clauses)
	if delay := done.evidence.Delay; delay > in.asked.evidence.Delay {
		r.DelaySec, c.resign = uint32(delay/time.Second), true
		clauses = append(clauses, fmt.Sprintf("use a delay of %s (delay_sec %d)", words.Duration(delay), r.DelaySec))
	}
	r.Remove, r.AnyOne = c.without(done.evidence.Keys).evidence.Keys, done.anyOne
	replacing := len(r.Remove) > 0 && len(r.Remove) == len(c.evidence.Keys) && len(done.added) > 0
	if len(r.Remove) > 0 && !replacing {
		clauses = append(clauses, in.removal(r.Remove))
	}
	if len(done.added) > 0 {
		var clause string
		clause, r.Items = in.addition(done, replacing && len(clauses) == 0)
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
	if r.Text = words.Capital(strings.Join(clauses, ", ")); r.Items == nil {
		r.Text += "."
	}
	switch kept := slices.ContainsFunc(done.evidence.Keys, func(k antelope.PublicKey) bool { return in.signature[k] > 0 }); {
	case c.resign && kept:
		r.Caution = strings.TrimSpace(r.Caution + " That changes the transaction, so it must be signed again.")
	case kept && len(clauses) == 1 && len(r.Remove) > 0:
		r.Text += " The others stay valid, so nobody has to sign again."
	}
	return r
}

func (in *inquiry) removal(keys []antelope.PublicKey) string {
	if len(keys) == 1 && in.signature[keys[0]] > 0 {
		return fmt.Sprintf("remove signature %d", in.signature[keys[0]])
	}
	if !slices.ContainsFunc(keys, func(k antelope.PublicKey) bool { return in.signature[k] == 0 }) {
		return "remove signatures " + words.And(words.Each(keys, func(k antelope.PublicKey) string { return fmt.Sprint(in.signature[k]) }))
	}
	return "leave out " + words.And(words.Each(keys, in.spell))
}

// addition words the signers to add: in the clause if there is one, else as a list after it.
func (in *inquiry) addition(done completion, instead bool) (clause string, items []string) {
	verb, things := "sign with", "keys"
	switch approvals := done.added[0].key.IsZero(); {
	case approvals && in.proposing:
		verb, things = "also request", "permissions"
	case approvals:
		verb, things = "get the approval of", "permissions"
	case instead:
		verb = "sign instead with"
	case slices.ContainsFunc(done.evidence.Keys, in.counts):
		verb = "also sign with"
	}
	items = words.Each(done.added, func(s signer) string {
		if s.key.IsZero() {
			return s.level.String()
		}
		return fmt.Sprintf("%s (%s)", in.spell(s.key), s.holder)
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
func (in *inquiry) counts(key antelope.PublicKey) bool {
	_, listed := in.surveyed().holder[key]
	return listed && slices.Contains(in.asked.evidence.Keys, key)
}

// offerOtherPermissions tries declaring, in place of level, another permission that the keys already satisfy.
func (in *inquiry) offerOtherPermissions(level antelope.Level) {
	account := in.account(level.Actor)
	if account == nil || in.kind == proposed {
		return
	}
	offered := 0
	for _, p := range account.Permissions {
		// With no action there is no minimum to hold a permission against, so only a higher one is sure to do.
		if p.Name == level.Permission || in.bare && account.Permission(level.Permission) != nil && !account.Covers(p.Name, level.Permission) {
			continue
		}
		c := change{attempt: in.asked}
		in.declare(&c, -1, Replacement{level, antelope.Level{Actor: level.Actor, Permission: p.Name}})
		if in.offerAsIs(c) {
			offered++
		}
		if offered == 2 || in.meter.spent() {
			return
		}
	}
}

// offerProposal tries the same keys as approvals. Each approval is checked on
// its own, which escapes the depth limit, cycles and the rule on unused keys.
func (in *inquiry) offerProposal() {
	keys := authz.Evidence{Keys: in.asked.evidence.Keys}
	members := slices.DeleteFunc(slices.Clone(in.surveyed().members), func(m signer) bool { return !in.satisfies(m.level, keys) })
	a := in.asked.without(keys.Keys)
	done, ok := in.pare(a, members)
	if !ok || len(done.added) == 0 {
		return
	}
	r := Remedy{Remove: keys.Keys}
	for _, m := range done.added {
		r.Approve = append(r.Approve, m.level)
	}
	r.Text = fmt.Sprintf("Propose it through %s, and approve as %s with the same %s. Each approval is checked on its own.",
		in.rules.Dialect.Msig(), words.List(r.Approve), words.Plural(len(keys.Keys), "key", "keys"))
	in.add(r)
}
