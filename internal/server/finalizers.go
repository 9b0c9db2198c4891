package server

import "github.com/topi-auth/topi/internal/chain/ledger"

type finalizerPolicy struct {
	Generation uint32      `json:"generation"`
	Threshold  wide        `json:"threshold"`
	Finalizers []finalizer `json:"finalizers"`
}

type finalizer struct {
	Description string `json:"description"`
	Weight      wide   `json:"weight"`
	Key         string `json:"public_key"`
}

func policyOf(f *ledger.Finalizers) *finalizerPolicy {
	if f == nil {
		return nil
	}
	policy := &finalizerPolicy{Generation: f.Generation, Threshold: wide(f.Threshold)}
	for _, one := range f.Finalizers {
		policy.Finalizers = append(policy.Finalizers, finalizer{one.Description, wide(one.Weight), one.Key.String()})
	}
	return policy
}

// getFinalizerInfo has no votes to report: blocks are final without them.
func getFinalizerInfo(c *call) error {
	v, err := c.snapshot()
	if err != nil {
		return err
	}
	active, next, err := v.Finalizers()
	if err != nil {
		return err
	}
	return c.json(struct {
		Active  *finalizerPolicy `json:"active_finalizer_policy"`
		Pending *finalizerPolicy `json:"pending_finalizer_policy"`
		Votes   noItems          `json:"last_tracked_votes"`
	}{Active: policyOf(active), Pending: policyOf(next)})
}
