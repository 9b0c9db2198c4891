package closure

import (
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// signers get actions run on a chain, in every way that is open to them.
type signers struct {
	*world
	stage
	keys   []antelope.PublicKey
	delays []time.Duration
	// unprivileged keeps them from privileged contracts, their own included.
	unprivileged bool

	held      []antelope.Level // in the order in which they first signed for them
	contracts []antelope.Name  // where their forwarder is
	proposals int
	way       string // of the last action that ran
}

// newSigners returns the holders of some keys and of their own, who wait for no longer than patience.
func newSigners(w *world, on stage, keys keySet, patience time.Duration) *signers {
	return &signers{
		world: w, stage: on, keys: append(keys.keys(), ownKey), delays: slices.Compact([]time.Duration{0, patience}),
		contracts: []antelope.Name{home.Actor},
	}
}

func (s *signers) permission(level antelope.Level) *authz.Permission {
	return s.account(level.Actor).Permission(level.Permission)
}

// send reports whether an action, declared as a level, has run.
func (s *signers) send(level antelope.Level, a antelope.Action) bool {
	if s.permission(level) == nil {
		return false
	}
	a = as(level, a)
	if !s.hopeless(a, authz.Evidence{Approved: a.Authorization}) {
		for _, delay := range s.delays {
			if s.sign(a, delay) || s.forward(a, delay) || s.propose(a, delay) {
				return true
			}
		}
	}
	return !s.unprivileged && (s.impose(a) || s.wrap(a) || s.relay(a))
}

func (s *signers) ran(way string, delay time.Duration) bool {
	s.way = way
	if delay > 0 {
		s.way += " after a wait"
	}
	return true
}

// sign tries each subset of the keys, since a chain refuses one that it does not need.
func (s *signers) sign(a antelope.Action, delay time.Duration) bool {
	listed, _ := s.beneath(a.Authorization[0])
	keys := slices.DeleteFunc(slices.Clone(s.keys), func(key antelope.PublicKey) bool { return !slices.Contains(listed, key) })
	for subset := range uint(1) << len(keys) {
		if s.run(a, authz.Evidence{Keys: chosen(keys, subset), Delay: delay}) {
			return s.ran("keys", delay)
		}
	}
	return false
}

// forward has each of their ordinary contracts send the action inline.
func (s *signers) forward(a antelope.Action, delay time.Duration) bool {
	for _, account := range s.contracts {
		code := antelope.Level{Actor: account, Permission: dialect.Code()}
		if s.account(account).Privileged || s.hopeless(a, authz.Evidence{Approved: []antelope.Level{code}, Delay: delay}) {
			continue
		}
		if s.runAtHome(forward(account, a), delay) {
			return s.ran("code", delay)
		}
	}
	return false
}

// impose has each of their privileged contracts send the action inline.
func (s *signers) impose(a antelope.Action) bool {
	for _, account := range s.contracts {
		if s.account(account).Privileged && s.runAtHome(forward(account, a), 0) {
			return s.ran("privileged code", 0)
		}
	}
	return false
}

func forward(contract antelope.Name, a antelope.Action) antelope.Action {
	return act.Call(contract.String()+"::forward", "", a)
}

func (s *signers) runAtHome(a antelope.Action, delay time.Duration) bool {
	return s.run(as(home, a), authz.Evidence{Keys: []antelope.PublicKey{ownKey}, Delay: delay})
}

// propose makes a proposal, approves it as all that they can, and executes it.
func (s *signers) propose(a antelope.Action, delay time.Duration) bool {
	declared := a.Authorization[0]
	_, members := s.beneath(declared)
	approvers := slices.DeleteFunc(s.heldBefore(declared), func(l antelope.Level) bool { return !slices.Contains(members, l) })
	approvers = append(approvers, home)
	if s.hopeless(a, authz.Evidence{Approved: approvers, Delay: delay}) {
		return false
	}
	s.proposals++
	id := proposals.ID{Proposer: home.Actor, Name: antelope.Name(s.proposals)}
	return s.runAtHome(propose(id, approvers, a, delay), 0) && s.execute(id, approvers, delay) && s.ran("proposal", delay)
}

// execute gives each approval in any way, which may be by code or by another proposal.
func (s *signers) execute(id proposals.ID, approvers []antelope.Level, delay time.Duration) bool {
	for _, level := range approvers {
		s.send(level, approve(id, level))
	}
	s.wait(delay)
	return s.runAtHome(multisig.Exec(id, home.Actor), 0)
}

// wrap hands the action to the wrap contract.
func (s *signers) wrap(a antelope.Action) bool {
	return s.sendAsAny(wrap, a.Authorization[0], act.Call("eosio.wrap::exec", "", a)) && s.ran("wrap", 0)
}

// relay hands an action of an account's active to each privileged contract that relays.
func (s *signers) relay(a antelope.Action) bool {
	declared := a.Authorization[0]
	if declared.Permission != antelope.Active {
		return false
	}
	for _, account := range s.relays {
		call := act.Call(account.String()+"::relay", "", act.Raw{1}, declared, antelope.Transaction{Actions: []antelope.Action{a}})
		if s.sendAsAny(declared.Actor, declared, call) {
			return s.ran("relay", 0)
		}
	}
	return false
}

// sendAsAny sends an action, on behalf of a level, as any permission of an account.
func (s *signers) sendAsAny(account antelope.Name, behalf antelope.Level, a antelope.Action) bool {
	return slices.ContainsFunc(s.heldBefore(behalf), func(l antelope.Level) bool { return l.Actor == account && s.send(l, a) })
}

// heldBefore lists what a way to sign for a level may rest on. That it was held earlier ends every recursion.
func (s *signers) heldBefore(level antelope.Level) []antelope.Level {
	if level == home {
		return nil
	}
	if i := slices.Index(s.held, level); i >= 0 {
		return slices.Clone(s.held[:i])
	}
	return slices.Clone(s.held)
}

// beneath lists all the keys and levels that a level's authority leads to.
func (s *signers) beneath(top antelope.Level) (keys []antelope.PublicKey, levels []antelope.Level) {
	levels = []antelope.Level{top}
	for i := 0; i < len(levels); i++ {
		p := s.permission(levels[i])
		if p == nil {
			continue
		}
		for _, f := range p.Authority.Keys {
			keys = append(keys, f.Key)
		}
		for _, f := range p.Authority.Accounts {
			if !slices.Contains(levels, f.Level) {
				levels = append(levels, f.Level)
			}
		}
	}
	return keys, levels[1:]
}
