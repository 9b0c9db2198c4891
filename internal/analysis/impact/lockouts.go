package impact

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// A lock-out is what nobody could undo, by any move that package control knows.
// Where the state before is in doubt, it counts as having been sound.

func (k *comparison) lockout(kind Kind, p analysis.Ref, remedy, format string, args ...any) {
	k.Lockouts = append(k.Lockouts, Alert{Kind: kind, Permission: p, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

// lockouts examines every permission of an account, as it is afterwards.
func (k *comparison) lockouts(name antelope.Name) {
	account, err := k.after.Account(name)
	if err != nil {
		k.unreadable(analysis.Ref{}, []antelope.Name{name})
	}
	if account == nil {
		return
	}
	old, _ := k.before.Account(name)
	a := &examination{comparison: k, old: old, told: map[Kind]bool{}}
	for _, p := range account.TopDown() {
		a.ref, a.parent = analysis.Ref{Level: antelope.Level{Actor: name, Permission: p.Name}}, antelope.Level{Actor: name, Permission: p.Parent}
		_, rests := k.resting[a.ref.Level]
		if a.involved = rests || k.changed[a.ref.Level]; a.involved {
			k.restsOnUnread(a.ref)
		}
		a.locked(p.Authority)
		a.needsNoKey()
		a.leavesWallet()
		a.frozen()
	}
	for _, p := range old.TopDown() {
		if account.Permission(p.Name) == nil && account.Permission(p.Parent) != nil {
			a.deleted(antelope.Level{Actor: name, Permission: p.Name}, antelope.Level{Actor: name, Permission: p.Parent})
		}
	}
}

// An examination goes through one account's permissions, from owner down.
type examination struct {
	*comparison
	old  *authz.Account // nil for a new account
	told map[Kind]bool

	ref      analysis.Ref
	parent   antelope.Level
	involved bool // it changes, or rests on what does
}

// tell records a lock-out for the highest permission that has one of its kind.
func (a *examination) tell(kind Kind, remedy, format string, args ...any) {
	a.lost[a.ref.Level] = true
	a.doubted[a.ref.Actor] = a.doubted[a.ref.Actor] || kind == Unreadable
	if !a.told[kind] {
		a.told[kind] = true
		a.lockout(kind, a.ref, remedy, format, args...)
	}
}

func (a *examination) isOwner() bool { return a.ref.Permission == antelope.Owner }

// ownerLives says whether anyone could come to sign for the account's owner afterwards.
func (a *examination) ownerLives() who.Verdict {
	return a.after.graph.Everyone().Signs(antelope.Level{Actor: a.ref.Actor, Permission: antelope.Owner})
}

func (a *examination) locked(authority antelope.Authority) {
	was, is := a.before.graph.Everyone().Signs(a.ref.Level), a.after.graph.Everyone().Signs(a.ref.Level)
	if a.old == nil {
		was = who.Yes
	}
	switch {
	case was == who.No || is == who.Yes || !a.isOwner() && a.after.graph.Everyone().Rewrites(a.parent) == who.Yes:
	case is == who.Unknown:
		if was == who.Yes || a.involved {
			a.undecided(a.ref)
		}
	case a.isOwner():
		a.tell(OwnerLocked, a.unlock(authority), "Nobody could ever sign for %s again: nothing above it can repair it.", a.ref)
	default:
		a.tell(LastPermission, a.unlock(authority), "Nobody could ever sign for %s again: no permission above it could repair it.", a.ref)
	}
}

// unlock says what a locked authority lacks.
func (a *examination) unlock(authority antelope.Authority) string {
	for _, f := range authority.Keys {
		if f.Key != analysis.NullKey && !analysis.Signable(f.Key) {
			return fmt.Sprintf("The key %s is not a point on its curve, so it has no private key.", a.after.Dialect.FormatKey(f.Key))
		}
	}
	for _, f := range authority.Accounts {
		if f.Level.Permission == a.after.Dialect.Code() && a.after.graph.Everyone().Signs(f.Level) == who.No {
			return fmt.Sprintf("%s would have no code, and nobody who could deploy any. Deploy it first, or keep a key.", f.Level.Actor)
		}
	}
	if len(authority.Waits) > 0 && a.after.Rules().NoDelays {
		return "This chain refuses delayed transactions, so a wait cannot count beside a key."
	}
	return "Its authority must keep a key or an account that someone can sign for."
}

// deleted examines a permission that is gone, and whose parent stays.
func (a *examination) deleted(level, parent antelope.Level) {
	if a.before.graph.Everyone().Signs(level) != who.No && a.after.graph.Everyone().Signs(parent) == who.No {
		a.ref.Level = level
		a.tell(LastPermission, "Keep it.", "%s would be gone for good: nobody can sign for a permission above it.", level)
	}
}

// opens returns how anyone could sign for a level afterwards, if that was not possible before as soon, for any of some levels.
func opens(after *control.Closure, level antelope.Level, before *control.Closure, old ...antelope.Level) *control.Route {
	route := after.Route(level)
	if route == nil || slices.ContainsFunc(old, func(l antelope.Level) bool {
		was := before.Route(l)
		return was != nil && was.DelaySec <= route.DelaySec
	}) {
		return nil
	}
	return route
}

func (a *examination) needsNoKey() {
	level, before, after := a.ref.Level, a.before.graph, a.after.graph
	if route := opens(after.Now(), level, before.Now(), level); route != nil {
		a.keyless[level] = true
		a.lockout(NoSignature, a.ref, "Raise the threshold above the sum of the waits' weights.",
			"After %s anyone could sign for %s, with no key.", words.Seconds(route.DelaySec), level)
		return
	}
	if a.keyless[a.parent] {
		a.keyless[level] = true
		return
	}
	if route := opens(after.Attack(), level, before.Attack(), level); route != nil && after.Attack().Rewrites(a.parent) != who.Yes {
		a.keyless[level] = true
		a.lockout(NoSignature, a.ref, "It must not rest on an account that anyone can take.",
			"Anyone could come to sign for %s, with no key: %s.", level, strings.Join(words.Each(route.Steps, control.Move.String), "; then "))
	} else if after.Attack().Signs(level) == who.Unknown && before.Attack().Signs(level) == who.No {
		a.undecided(a.ref)
	}
}

// walletHad reports whether the wallet's keys, and not just anyone, may have had a level in a closure of before.
func (k *comparison) walletHad(c *control.Closure, level antelope.Level) bool {
	return k.hasWallet && c.Signs(level) != who.No && k.before.graph.Now().Signs(level) != who.Yes
}

// leavesWallet examines owner or, where nobody can sign for that, active.
func (a *examination) leavesWallet() {
	level := a.ref.Level
	highest := a.isOwner() || a.ref.Permission == antelope.Active && a.ownerLives() == who.No
	had := a.before.wallet
	if a.told[OwnerLocked] { // what the wallet loses along with owner has been told
		had = a.before.walletNow
	}
	if !highest || a.lost[level] || !a.walletHad(had, level) {
		return
	}
	switch is := a.after.wallet.Signs(level); {
	case is == who.No:
		a.tell(WalletLosesOwner, "Check the new authority, and import its keys first if they are yours.",
			"You will no longer be able to sign for %s with the keys in your wallet, nor to take it back with them.", level)
	case is == who.Unknown && a.before.wallet.Signs(level) == who.Yes:
		a.undecided(a.ref)
	}
}

// frozen catches a permission that a change limit will keep as it is for good.
// A limit always allows owner, so that takes an owner that nobody can sign for.
func (a *examination) frozen() {
	level := a.ref.Level
	if a.isOwner() || a.ownerLives() == who.Yes || a.told[OwnerLocked] || a.lost[level] || a.old.Permission(level.Permission) == nil {
		return
	}
	was, is := a.before.graph.Everyone().Rewrites(level), a.after.graph.Everyone().Rewrites(level)
	switch limit, err := a.after.ChangeLimit(level.Actor); {
	case was == who.No || is == who.Yes || err == nil && !limit.InForce():
	case err != nil:
		a.tell(Unreadable, "Try again, or use another node.",
			"Whether anyone could edit %s afterwards depends on its change limit: %s", level.Actor, words.Sentence(err.Error()))
	case is == who.No:
		a.tell(Frozen, fmt.Sprintf("Keep a permission that someone can sign for, and that the limit allows or that may send %s.", a.after.LiftAction()),
			"Nobody could edit %s again: nobody can sign for %s@owner, the change limit %s, and nobody could lift it.", level, level.Actor, limit)
	case was == who.Yes:
		a.tell(Unreadable, supplyThem, "Whether anyone could edit %s afterwards is unknown: the change limit %s.", level, limit)
	}
}

// opened examines the permissions that a link newly lets send an action. One
// that needs no key is harmless only while it may send nothing.
func (k *comparison) opened(account *authz.Account, l authz.Link, before, after []antelope.Level) {
	could := map[antelope.Level]bool{}
	for _, level := range before {
		could[level] = true
	}
	for _, level := range slices.Backward(after) {
		if could[level] || k.keyless[level] {
			continue
		}
		p := analysis.Ref{Level: level}
		k.restsOnUnread(p)
		if route := opens(k.after.graph.Attack(), level, k.before.graph.Attack(), before...); route != nil {
			k.lockout(NoSignature, p, fmt.Sprintf("First see that %s needs a key.", p),
				"%s could send %s as %s, with no key: %s needs none.", anyoneAfter(route.DelaySec), l.Target(), account.Name, p)
			return
		}
	}
}

func anyoneAfter(delaySec uint32) string {
	if delaySec == 0 {
		return "Anyone"
	}
	return "After " + words.Seconds(delaySec) + " anyone"
}

// restsOnUnread blocks on a permission that depends, as things are, on an account that cannot be read.
func (k *comparison) restsOnUnread(p analysis.Ref) {
	if names := k.unread(p.Level); len(names) > 0 {
		k.unreadable(p, names)
	}
}

// unreadable blocks once for each account, since each takes a consent of its own.
func (k *comparison) unreadable(p analysis.Ref, unknown []antelope.Name) {
	if p.Actor != 0 && k.doubted[p.Actor] {
		return
	}
	k.doubted[p.Actor] = true
	k.lockout(Unreadable, p, supplyThem, "Who could sign%s afterwards is unknown: %s cannot be read.", forWhat(p), words.List(unknown))
	k.Lockouts[len(k.Lockouts)-1].Unknown = unknown
}

func forWhat(p analysis.Ref) string {
	if p.Actor == 0 {
		return ""
	}
	return " for " + p.String()
}

// undecided blocks on a permission whose fate depends on what could not be read, unless a lock-out says so already.
func (k *comparison) undecided(p analysis.Ref) {
	if k.doubted[p.Actor] {
		return
	}
	switch gaps := k.after.gaps; {
	case gaps.Stopped != "": // see unfinished
	case len(gaps.Unknown) > 0:
		k.unreadable(p, gaps.Unknown[:min(len(gaps.Unknown), limits.UnreadNamed)])
	case len(gaps.LinksUnknown) > 0:
		k.lockout(Unreadable, p, "Use a node that shows links.", "Who could come to sign for %s is unknown: %s.", p, gaps.Lacking())
	default:
		k.lockout(Unreadable, p, "Try again, or use another node.", "Who could come to sign for %s is unknown: a change limit, or whether an account has code, cannot be read.", p)
	}
	k.doubted[p.Actor] = true
}

// unfinished blocks if either side could not be searched in full.
func (k *comparison) unfinished(accounts []antelope.Name) {
	for _, s := range []*side{k.after, k.before} {
		if stopped := s.graph.Gaps().Stopped; stopped != "" && len(accounts) > 0 {
			owner := analysis.Ref{Level: antelope.Level{Actor: accounts[0], Permission: antelope.Owner}}
			k.lockout(Unfinished, owner, "", "Who could sign afterwards is unknown: %s.", stopped)
			return
		}
	}
}

// unseen records why the search for dependent accounts fell short. A source
// that offers no such search is only noted, or no edit could pass on it. So is
// a failure where the change only adds permissions, which takes nothing from others.
func (k *comparison) unseen(err error) {
	onlyAdds := len(k.otherwise) == 0 && !slices.ContainsFunc(k.Changes, func(c Change) bool { return c.Effect != Created })
	switch {
	case onlyAdds || errors.Is(err, analysis.ErrCannotList):
		k.Unseen = err.Error()
	case errors.Is(err, analysis.ErrManyDependants):
		k.lockout(Unfinished, analysis.Ref{}, "", "Whether another account would be locked out is unknown: %v.", err)
	default:
		k.lockout(Unreadable, analysis.Ref{}, "Try again, or use another node.",
			"Whether another account would be locked out is unknown: the search for those that depend on these failed: %v.", err)
	}
}
