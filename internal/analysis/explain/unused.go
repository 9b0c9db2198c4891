package explain

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

// unusedKeys explains signatures that the walk had no use for.
func (d *diagnosis) unusedKeys(unused []antelope.PublicKey) {
	if d.eval.check(d.asked.without(unused).lenient()) != nil && !d.eval.meter.spent() {
		d.failedBranch(unused)
		return
	}
	d.because("Every declared permission is satisfied, but a node refuses a signature that it does not need.")
	if d.wrongChain() {
		d.remedies.offerAsIs(d.unchanged())
		return
	}
	told := 0
	for _, key := range unused {
		if holder, ok := d.surveyed().holder[key]; ok && told < listed {
			told++
			d.because("%s is surplus: %s.", d.signerName(key), d.whySurplus(key, holder))
		}
	}
	d.misplacedKeys(unused)
	d.report.Reason = Reason(authz.UnusedKeys)
	d.remedies.offerAsIs(d.unchanged())
}

func (d *diagnosis) whySurplus(key antelope.PublicKey, holder antelope.Level) string {
	for s, above := range steps(d.trace.Levels...) {
		switch {
		case s.Key != key:
		case s.Outcome == authz.Skipped:
			return fmt.Sprintf("a node adds up the heaviest factors first, and %s reaches its threshold of %d without it", above.Level, above.Threshold)
		case s.Outcome == authz.Met:
			return fmt.Sprintf("it counts for %s, in a branch that falls short", above.Level)
		}
	}
	return fmt.Sprintf("the threshold is reached before a node comes to %s", holder)
}

// failedBranch explains a key that a node calls irrelevant, and cannot do without.
func (d *diagnosis) failedBranch(unused []antelope.PublicKey) {
	d.report.Reason = FailedBranch
	key := unused[0]
	for _, k := range unused {
		if d.eval.check(d.asked.without([]antelope.PublicKey{k}).lenient()) != nil {
			key = k
			break
		}
	}
	d.because("%s is needed, and yet a node calls it irrelevant.", d.signerName(key))
	for branch := range steps(d.trace.Levels...) {
		if branch.Outcome != authz.Unmet {
			continue
		}
		for s, above := range steps(branch) {
			if s.Key == key && s.Outcome == authz.Met {
				d.because("A node first counts it for %s inside %s, which falls short, so it marks the key as unused again.", above.Level, branch.Level)
				d.because("When it meets that permission a second time it reuses the result, and does not mark the key as used.")
				d.remedies.offer(d.unchanged())
				d.remedies.offerProposal()
				return
			}
		}
	}
	d.remedies.offer(d.unchanged())
}
