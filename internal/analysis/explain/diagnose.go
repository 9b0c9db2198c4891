package explain

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// diagnose finds the cause of a refusal, and its remedies.
func (in *inquiry) diagnose(err error) {
	switch r := refusalOf(err); {
	case errors.Is(err, errNoDelays):
		in.report.Reason = NoDelays
		in.because("This chain refuses any transaction with a delay. A wait can be met only by a proposal, through %s.", in.rules.Dialect.Msig())
	case r == nil:
		in.badSignature(err)
	case in.sameTransaction(r):
	case r.Reason == authz.BelowMinimum:
		in.belowMinimum()
	case r.Reason == authz.Unsatisfied && in.kind == inline:
		in.missingGrant()
	case r.Reason == authz.Unsatisfied:
		in.unsatisfied()
	case r.Reason == authz.UnusedKeys:
		in.unusedKeys(r.Keys)
	default:
		in.because("%s", prose(r.Message))
		if r.Reason == authz.MissingPermission && slices.Contains(in.asked.levels(), r.Level) {
			in.offerOtherPermissions(r.Level)
		}
	}
}

// failing returns the declared levels that were not satisfied.
func (in *inquiry) failing() []*authz.Step {
	return slices.DeleteFunc(slices.Clone(in.trace.Levels), func(s *authz.Step) bool { return s.Outcome.Counts() })
}

// shortfall gives the weight reached and needed for each declared level that failed.
func (in *inquiry) shortfall() string {
	return words.And(words.Each(in.failing(), func(s *authz.Step) string {
		switch s.Outcome {
		case authz.Unmet:
			return fmt.Sprintf("%s has weight %d of the %d it needs", s.Level, s.Reached, s.Threshold)
		case authz.Unknown:
			return fmt.Sprintf("%s could not be read", s.Level)
		}
		return fmt.Sprintf("%s does not exist", s.Level)
	}))
}

func (in *inquiry) unsatisfied() {
	in.because("%s.", in.shortfall())
	if n := len(in.report.Unread); n > 0 {
		in.because("It would fall short even if %s that could not be read counted.", words.Plural(n, "the account", "the accounts"))
	}
	if in.wrongChain() {
		return
	}
	in.misplacedKeys(in.asked.evidence.Keys)
	in.misplacedApprovals()
	odd := in.oddities()

	if failing := in.failing(); len(failing) == 1 && len(in.asked.evidence.Keys) > 0 {
		in.offerOtherPermissions(failing[0].Level)
	}
	in.offer(change{attempt: in.asked})
	if odd && in.kind == signed {
		in.offerProposal()
	}
	if len(in.report.Remedies) == 0 {
		in.hopeless()
	}
}

// misplacedKeys says of each key that could not count where it belongs instead.
func (in *inquiry) misplacedKeys(keys []antelope.PublicKey) {
	var strangers []antelope.PublicKey
	told := 0
	for _, key := range keys {
		if in.stranger(key) {
			strangers = append(strangers, key)
			continue
		}
		miss, ok := in.misses[key]
		if !ok || miss.holder == miss.wanted || told == listed {
			continue
		}
		told++
		if miss.parent {
			in.report.Reason = ParentKey
			in.because("%s %s's %s key, and a parent's key does not satisfy %s.", in.signerIs(key), miss.holder.Actor, miss.holder.Permission, miss.wanted)
			in.note("The chains' documentation says that a higher permission satisfies a lower one. Nodes do not do that: rank decides only which permission may be declared.")
		} else {
			in.because("%s a key of %s, not of %s.", in.signerIs(key), miss.holder, miss.wanted)
		}
	}
	if len(strangers) == 0 || len(in.surveyed().unread) > 0 || in.meter.spent() {
		return
	}
	if in.report.Reason != ParentKey {
		in.report.Reason = StrangeKey
	}
	if in.signature[strangers[0]] == 0 {
		in.because("%s %s in none of the authorities involved.", words.And(words.Each(strangers, in.spell)), words.Plural(len(strangers), "is", "are"))
		return
	}
	in.because("Signature %d yields %s, which is in none of the authorities involved, and no public chain's id makes it fit.",
		in.signature[strangers[0]], in.spell(strangers[0]))
	in.because("Either that is the wrong key, or the transaction was changed after it was signed, or it was signed for a chain id other than %s.", in.report.ChainID)
}

// signerName is a key as the subject of a sentence.
func (in *inquiry) signerName(key antelope.PublicKey) string {
	if n := in.signature[key]; n > 0 {
		return fmt.Sprintf("Signature %d (%s)", n, in.spell(key))
	}
	return in.spell(key)
}

// signerIs starts a sentence that says whose key it is.
func (in *inquiry) signerIs(key antelope.PublicKey) string {
	if in.signature[key] > 0 {
		return in.signerName(key) + " is by"
	}
	return in.spell(key) + " is"
}

// misplacedApprovals points out an approval by one permission where another of that account is listed.
func (in *inquiry) misplacedApprovals() {
	levels := in.surveyed().levels
	for _, given := range in.q.Approved {
		if !in.meter.spend(len(levels)) || len(in.causes) > listed {
			return
		}
		other := slices.IndexFunc(levels, func(l antelope.Level) bool { return l.Actor == given.Actor })
		if other >= 0 && given.Permission != 0 && given.Permission != in.rules.Dialect.Code() && !slices.Contains(levels, given) {
			in.because("The approval of %s does not count: only exactly %s does.", given, levels[other])
		}
	}
}

// oddities points out where the walk gave less than the weights suggest, and reports whether it did.
func (in *inquiry) oddities() (found bool) {
	told := map[antelope.Level]bool{}
	for s, above := range steps(in.failing()...) {
		if told[s.Level] || len(told) == listed {
			continue
		}
		switch {
		case s.Outcome == authz.TooDeep && in.satisfies(s.Level, in.asked.evidence):
			in.because("%s would be satisfied, but it lies %d hops from the declared permission, and nodes stop there.", s.Level, limits.AuthorityDepth)
			found = true
		case s.Outcome == authz.UnmetBefore && in.satisfies(s.Level, in.asked.evidence):
			in.because("%s would be satisfied on its own, but the walk first met it inside a cycle or near the depth limit, and nodes do not try a permission twice.", s.Level)
			found = true
		case s.Outcome == authz.TooDeep:
			in.note("%s lies %d hops from the declared permission, so nodes never open it.", s.Level, limits.AuthorityDepth)
		case s.Outcome == authz.Cycle && s.Level == above.Level:
			in.note("%s lists itself, which counts for nothing.", s.Level)
		case s.Outcome == authz.Cycle:
			in.note("%s leads back to %s. A permission counts for nothing while it is still being checked.", above.Level, s.Level)
		default:
			continue
		}
		told[s.Level] = true
	}
	return found
}

// hopeless says why there is no remedy.
func (in *inquiry) hopeless() {
	s := in.surveyed()
	switch {
	case in.meter.spent():
		in.note("The authorities are too many to search for a remedy here. `topi who` lists the ways to sign.")
	case len(s.unread) > 0:
	case in.kind == proposed && in.requested != nil:
		in.because("The approvals that were requested cannot close the gap, so it must be proposed again.")
	case len(s.code) > 0:
		in.because("No keys can close the gap: %s counts only in an inline action, and an inline action carries no keys.", words.List(s.code))
	case in.q.NoDelays && len(s.waits) > 0:
		in.because("This chain takes no delayed transactions, so a wait can be met only by a proposal, through %s.", in.rules.Dialect.Msig())
	default:
		in.note("No further keys or delay were found that make this pass. `topi who` lists every way, and `topi audit` says whether a parent can repair it.")
	}
}

// unusedKeys explains signatures that the walk had no use for.
func (in *inquiry) unusedKeys(unused []antelope.PublicKey) {
	if in.check(in.asked.without(unused).lenient()) != nil && !in.meter.spent() {
		in.failedBranch(unused)
		return
	}
	in.because("Every declared permission is satisfied, but a node refuses a signature that it does not need.")
	if in.wrongChain() {
		in.offerAsIs(change{attempt: in.asked})
		return
	}
	told := 0
	for _, key := range unused {
		if holder, ok := in.surveyed().holder[key]; ok && told < listed {
			told++
			in.because("%s is surplus: %s.", in.signerName(key), in.whySurplus(key, holder))
		}
	}
	in.misplacedKeys(unused)
	in.report.Reason = Reason(authz.UnusedKeys)
	in.offerAsIs(change{attempt: in.asked})
}

func (in *inquiry) whySurplus(key antelope.PublicKey, holder antelope.Level) string {
	for s, above := range steps(in.trace.Levels...) {
		switch {
		case s.Key != key:
		case s.Outcome == authz.Skipped:
			return fmt.Sprintf("a node adds up the heaviest factors first, and %s reaches its threshold of %d without it", above.Level, above.Threshold)
		case s.Outcome == authz.Met:
			return fmt.Sprintf("it counts for %s, in a branch that falls short", above.Level)
		}
	}
	return fmt.Sprintf("the threshold is reached before the walk comes to %s", holder)
}

// failedBranch explains a key that a node calls irrelevant, and cannot do without.
func (in *inquiry) failedBranch(unused []antelope.PublicKey) {
	in.report.Reason = FailedBranch
	key := unused[0]
	for _, k := range unused {
		if in.check(in.asked.without([]antelope.PublicKey{k}).lenient()) != nil {
			key = k
			break
		}
	}
	in.because("%s is needed, and yet a node calls it irrelevant.", in.signerName(key))
	for branch := range steps(in.trace.Levels...) {
		if branch.Outcome != authz.Unmet {
			continue
		}
		for s, above := range steps(branch) {
			if s.Key == key && s.Outcome == authz.Met {
				in.because("The walk first used it for %s inside %s, which fell short, so the key was marked unused again.", above.Level, branch.Level)
				in.because("When the walk next met that permission it reused the result, which marks no key.")
				in.offer(change{attempt: in.asked})
				in.offerProposal()
				return
			}
		}
	}
	in.offer(change{attempt: in.asked})
}
