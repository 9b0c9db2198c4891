package explain

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/words"
)

func (d *diagnosis) unsatisfied() {
	if d.told == nil || len(d.failing()) > 1 {
		d.because("%s.", d.shortfall())
	}
	if n := len(d.report.Unread); n > 0 {
		d.because("It would fall short even if %s that could not be read counted.", words.Plural(n, "the account", "the accounts"))
	}
	if d.wrongChain() {
		return
	}
	d.misplacedKeys(d.asked.evidence.Keys)
	d.misplacedApprovals()
	odd := d.walkOrder()

	if failing := d.failing(); len(failing) == 1 && len(d.asked.evidence.Keys) > 0 {
		d.remedies.offerOtherPermissions(failing[0].Level)
	}
	d.remedies.offer(d.unchanged())
	if odd && d.eval.route == signed {
		d.remedies.offerProposal()
	}
	if len(d.report.Remedies) == 0 {
		d.noRemedy()
	}
}

// misplacedKeys says of each key that could not count where it belongs instead.
func (d *diagnosis) misplacedKeys(keys []antelope.PublicKey) {
	var strangers []antelope.PublicKey
	told := 0
	for _, key := range keys {
		if d.surveyed().stranger(key) {
			strangers = append(strangers, key)
			continue
		}
		miss, ok := d.surveyed().nearMisses()[key]
		if !ok || miss.holder == miss.wanted || told == listed {
			continue
		}
		told++
		if miss.parent {
			d.report.Reason = ParentKey
			d.because("%s %s's %s key, and a parent's key does not satisfy %s.", d.signerIs(key), miss.holder.Actor, miss.holder.Permission, miss.wanted)
			d.report.note("The chains' documentation says that a higher permission satisfies a lower one. Nodes do not do that: rank decides only which permission may be declared.")
		} else {
			d.because("%s a key of %s, not of %s.", d.signerIs(key), miss.holder, miss.wanted)
		}
	}
	if len(strangers) == 0 || len(d.surveyed().unread) > 0 || d.eval.meter.spent() {
		return
	}
	if d.report.Reason != ParentKey {
		d.report.Reason = StrangeKey
	}
	if d.signature[strangers[0]] == 0 {
		d.because("%s %s in none of the authorities involved.", words.And(words.Each(strangers, d.spell)), words.Plural(len(strangers), "is", "are"))
		return
	}
	d.because("Signature %d yields %s, which is in none of the authorities involved, and no public chain's id makes it fit.",
		d.signature[strangers[0]], d.spell(strangers[0]))
	d.because("Either that is the wrong key, or the transaction was changed after it was signed, or it was signed for a chain id other than %s.", d.report.ChainID)
}

// signerName is a key as the subject of a sentence.
func (d *diagnosis) signerName(key antelope.PublicKey) string {
	if n := d.signature[key]; n > 0 {
		return fmt.Sprintf("Signature %d (%s)", n, d.spell(key))
	}
	return d.spell(key)
}

// signerIs starts a sentence that says whose key it is.
func (d *diagnosis) signerIs(key antelope.PublicKey) string {
	if d.signature[key] > 0 {
		return d.signerName(key) + " is by"
	}
	return d.spell(key) + " is"
}

// misplacedApprovals points out an approval by one permission where another of that account is listed.
func (d *diagnosis) misplacedApprovals() {
	levels := d.surveyed().levels
	for _, given := range d.q.Approved {
		if !d.eval.meter.spend(len(levels)) || len(d.causes) > listed {
			return
		}
		other := slices.IndexFunc(levels, func(l antelope.Level) bool { return l.Actor == given.Actor })
		if other >= 0 && given.Permission != 0 && given.Permission != d.eval.Dialect.Code() && !slices.Contains(levels, given) {
			d.because("The approval of %s does not count: only exactly %s does.", given, levels[other])
		}
	}
}

// walkOrder points out where the walk gave less than the weights suggest, and reports whether it did.
func (d *diagnosis) walkOrder() (found bool) {
	told := map[antelope.Level]bool{}
	for s, above := range steps(d.failing()...) {
		if told[s.Level] || len(told) == listed {
			continue
		}
		switch {
		case s.Outcome == authz.TooDeep && d.eval.satisfies(s.Level, d.asked.evidence):
			d.because("%s would be satisfied, but it lies %d hops from the declared permission, and nodes stop there.", s.Level, d.eval.Rules().AuthorityDepth)
			found = true
		case s.Outcome == authz.UnmetBefore && d.eval.satisfies(s.Level, d.asked.evidence):
			d.because("%s would be satisfied on its own, but a node first meets it inside a cycle or near the depth limit, and nodes do not try a permission twice.", s.Level)
			found = true
		case s.Outcome == authz.TooDeep:
			d.report.note("%s lies %d hops from the declared permission, so nodes never check it.", s.Level, d.eval.Rules().AuthorityDepth)
		case s.Outcome == authz.Cycle && s.Level == above.Level:
			d.report.note("%s lists itself, which counts for nothing.", s.Level)
		case s.Outcome == authz.Cycle:
			d.report.note("%s leads back to %s. A permission counts for nothing while it is still being checked.", above.Level, s.Level)
		default:
			continue
		}
		told[s.Level] = true
	}
	return found
}

// noRemedy says why there is no remedy.
func (d *diagnosis) noRemedy() {
	s := d.surveyed()
	switch {
	case d.eval.meter.spent():
		d.report.note("The authorities are too many to search for a remedy here. `topi who` lists the ways to sign.")
	case len(s.unread) > 0:
	case d.eval.route == proposed && d.requested != nil:
		d.because("The approvals that were requested cannot close the gap, so it must be proposed again.")
	case len(s.code) > 0:
		d.because("No keys can close the gap: %s counts only in an inline action, and an inline action carries no keys.", words.List(s.code))
	case d.eval.Rules().NoDelays && len(s.waits) > 0:
		d.because("This chain takes no delayed transactions, so a wait can be met only by a proposal, through %s.", d.eval.Dialect.Msig())
	default:
		d.report.note("No further keys or delay were found that make this pass. `topi who` lists every way, and `topi audit` says whether a parent can repair it.")
	}
}
