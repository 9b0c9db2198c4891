package source

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
)

// Resources are what a get_account reply says besides permissions. A Max below zero is no limit.
type Resources struct {
	Created, CodeUpdated antelope.TimePoint
	Balance              *antelope.Asset
	RAM, NET, CPU        client.Usage
}

// ResourcesOf returns nil for a reply that was cut down to its permissions.
func ResourcesOf(a *client.Account) *Resources {
	if a.RAMQuota == 0 {
		return nil
	}
	return &Resources{a.Created, a.LastCodeUpdate, a.CoreLiquidBalance, client.Usage{Used: a.RAMUsage, Max: a.RAMQuota}, a.NetLimit, a.CPULimit}
}

// Resources returns those of an account that was read from a reply, saved or not, and otherwise nil.
func (s *Source) Resources(name antelope.Name) *Resources {
	r := s.saved.records[name]
	if r == nil && s.node != nil {
		r, _ = s.node.fetch(name)
	}
	if r == nil {
		return nil
	}
	return r.resources
}
