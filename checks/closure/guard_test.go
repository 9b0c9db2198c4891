package closure

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/impact"
)

// guard compares the lock-outs of each edit with searches on the chain before it and after it.
func (r *trial) guard() error {
	wallet := keySet(r.random.Uint32()|r.random.Uint32()) & r.keys()
	before := r.standing(wallet)
	for _, e := range r.edits {
		edited, err := open(r.t, r.world, e.Action)
		if errors.Is(err, errInvalid) {
			continue // the chain refuses the edit
		}
		account, after := edited.accountIn(edited.base, e.Authorization[0].Actor), edited.standing(wallet)
		edited.close()
		report, err := impact.Compare(r.asked(), []*authz.Account{account}, wallet.keys())
		if err != nil {
			return err
		}
		v := verdict{r, account, before, after, report.Lockouts}
		if err := v.judge(); err != nil {
			return fmt.Errorf("for the edit %s and the wallet %s, the lock-outs are %v, but %w", e.text, wallet, report.Lockouts, err)
		}
	}
	return nil
}

// A standing holds the searches that the guard's questions come down to. None runs a pending edit.
type standing struct {
	everyone *search // all keys, and then the contracts, which may sign but are not relied on to edit
	anyone   *search // no key, by any move
	wallet   *search
}

func (c *chain) standing(wallet keySet) standing {
	exhaust := func(on stage, keys keySet, sure bool) *search {
		s := newSearch(newSigners(c.world, on, keys, c.longestWait()), tally{})
		s.sure, s.unprivileged = sure, sure
		s.exhaust()
		return s
	}
	obliging := c.copy()
	everyone := exhaust(obliging, c.keys(), true)
	for _, account := range c.code {
		obliging.runSigned(as(ownerOf(account), setCode(account, forwarder)), 0)
	}
	everyone.contracts = append(everyone.contracts, c.code...)
	everyone.lookWell()
	return standing{everyone, exhaust(c.copy(), 0, false), exhaust(c.copy(), wallet, true)}
}

// A verdict is what the guard says of an edit, beside what the searches do.
type verdict struct {
	*trial
	edited        *authz.Account
	before, after standing
	lockouts      []impact.Alert
}

func (v verdict) judge() error {
	if slices.ContainsFunc(v.lockouts, impact.Alert.Unsure) {
		return errors.New("there is nothing to doubt")
	}
	for _, account := range v.names() {
		for _, compare := range []func(antelope.Name) error{v.locked, v.keyless, v.leavesWallet} {
			if isSystem(account) {
				continue
			}
			if err := compare(account); err != nil {
				return err
			}
		}
	}
	for _, a := range v.lockouts {
		v.tally["guard: "+string(a.Kind)]++
	}
	if len(v.lockouts) == 0 {
		v.tally["guard: passes"]++
	}
	return nil
}

// alerts returns the permissions of an account that have a lock-out of one kind.
func (v verdict) alerts(kind impact.Kind, account antelope.Name) (levels []antelope.Level) {
	for _, a := range v.lockouts {
		if a.Kind == kind && a.Permission.Actor == account {
			levels = append(levels, a.Permission.Level)
		}
	}
	return levels
}

func (v verdict) deletes(g goal) bool {
	return g.Actor == v.edited.Name && g.Permission != 0 && v.edited.Permission(g.Permission) == nil
}

// lost reports whether a permission was within reach and never will be again. One that is deleted could come back from its parent.
func (v verdict) lost(level antelope.Level) bool {
	heir := level
	if v.deletes(level) {
		heir.Permission = v.accounts[level.Actor].Permission(level.Permission).Parent
	}
	return v.before.everyone.reached[level] && !v.after.everyone.reached[heir]
}

func (v verdict) locked(account antelope.Name) error {
	owner := ownerOf(account)
	if said := len(v.alerts(impact.OwnerLocked, account)) > 0; said != v.lost(owner) {
		return v.after.everyone.told(owner)
	}
	last := v.alerts(impact.LastPermission, account)
	for _, level := range v.levels() {
		if level.Actor != account {
			continue
		}
		if v.lost(level) && !v.lost(owner) && len(last) == 0 || !v.lost(level) && slices.Contains(last, level) {
			return v.after.everyone.told(level)
		}
	}
	return nil
}

// keyless allows a lock-out for what anyone could sign for already, since a shorter wait or a new link may make that worse.
func (v verdict) keyless(account antelope.Name) error {
	said := v.alerts(impact.NoSignature, account)
	for _, level := range said {
		if !slices.Contains(v.after.anyone.held, level) {
			return v.after.anyone.told(level)
		}
	}
	// Privilege is reported where it is gained, and not for every account.
	privileged := slices.ContainsFunc(v.lockouts, func(a impact.Alert) bool {
		return a.Kind == impact.NoSignature && v.accounts[a.Permission.Actor].Privileged
	})
	for _, g := range v.goals() {
		if g.Actor == account && !v.deletes(g) && v.after.anyone.reached[g] && !v.before.anyone.reached[g] && len(said) == 0 && !privileged {
			return v.after.anyone.told(g)
		}
	}
	return nil
}

// leavesWallet allows either verdict where the wallet had no more than anyone.
func (v verdict) leavesWallet(account antelope.Name) error {
	loses := func(level antelope.Level) bool {
		return v.before.wallet.reached[level] && !v.after.wallet.reached[level]
	}
	said, owner := v.alerts(impact.WalletLosesOwner, account), ownerOf(account)
	for _, level := range said {
		if !loses(level) {
			return v.after.wallet.told(level)
		}
	}
	if loses(owner) && !v.lost(owner) && !v.before.anyone.reached[owner] && !slices.Contains(said, owner) {
		return v.after.wallet.told(owner)
	}
	return nil
}
