package impact

import (
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/words"
)

func (k *comparison) lockout(kind Kind, p analysis.Ref, remedy, format string, args ...any) {
	k.Lockouts = append(k.Lockouts, Alert{Kind: kind, Permission: p, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

func (k *comparison) warn(kind Kind, p analysis.Ref, remedy, format string, args ...any) {
	k.Warnings = append(k.Warnings, Alert{Kind: kind, Permission: p, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

// unreadable blocks on those of the accounts that no lock-out names yet.
func (k *comparison) unreadable(p analysis.Ref, unknown []antelope.Name) {
	var fresh []antelope.Name
	for _, name := range unknown {
		if !slices.ContainsFunc(k.Lockouts, func(a Alert) bool { return slices.Contains(a.Unknown, name) }) {
			fresh = append(fresh, name)
		}
	}
	if len(fresh) > 0 {
		k.lockout(Unreadable, p, supplyThem, "Who could sign afterwards is unknown: %s cannot be read.", words.List(fresh))
		k.Lockouts[len(k.Lockouts)-1].Unknown = fresh
	}
}

// lockouts examines a permission that exists afterwards. Where the state
// before is in doubt, it counts as having been sound.
func (k *comparison) lockouts(c Change) {
	p := c.Permission
	before, after := k.before.subject(p.Level), k.after.subject(p.Level)
	everyone, anyone, wallet := who.Holder{Everyone: true}, who.Holder{}, who.Holder{Keys: k.wallet}
	isOwner := p.Permission == antelope.Owner

	locked := after.Can(everyone).Verdict == who.No
	if isOwner && locked && (c.Effect == Created || before.Can(everyone).Verdict != who.No) {
		message := "Nobody could ever sign for %s again: nothing above it can repair it."
		if after.RestsOnOthers() {
			message = "Nobody could sign for %s, and nothing above it can repair it."
		}
		remedy := "Its authority must keep a key or an account that someone can sign for."
		if c.After != nil && len(c.After.Waits) > 0 && k.after.Rules().NoDelays {
			remedy = "This chain refuses delayed transactions, so a wait cannot count beside a key."
		}
		k.lockout(OwnerLocked, p, remedy, message, p)
	}
	if open := after.Can(anyone); open.Verdict == who.Yes && before.Allows(open.Way).Verdict != who.Yes {
		k.keyless[p.Level] = true
		k.lockout(NoSignature, p, "Raise the threshold above the sum of the waits' weights.",
			"After %s anyone could sign for %s, with no key.", words.Seconds(open.Way.DelaySec), p)
	}
	if len(k.wallet) > 0 && c.Effect != Created && (!isOwner || !locked) && after.Can(wallet).Verdict == who.No {
		switch could := before.Can(wallet); {
		case could.Verdict == who.No, could.Verdict == who.Yes && could.Way.Signers() == 0:
		case isOwner:
			k.lockout(WalletLosesOwner, p, "Check the new authority, and import its keys first if they are yours.",
				"You will no longer be able to sign for %s with the keys in your wallet.", p)
		case could.Verdict == who.Yes && !k.walletHoldsAbove(p.Level):
			k.warn(WalletLoses, p, "", "You will no longer be able to sign for %s, nor for a permission above it that could undo this.", p)
		}
	}
	k.undecided(p, after)
}

// opened examines the permissions that a link newly lets send an action. One
// that needs no key is harmless only while it may send nothing.
func (k *comparison) opened(account *authz.Account, l authz.Link, before, after []antelope.Level) {
	anyone := who.Holder{}
	for _, level := range after {
		if slices.Contains(before, level) || k.keyless[level] {
			continue
		}
		p, s := analysis.Ref{Level: level}, k.after.subject(level)
		open := s.Can(anyone)
		if open.Verdict == who.Yes && !slices.ContainsFunc(before, func(old antelope.Level) bool {
			return k.before.subject(old).Allows(open.Way).Verdict == who.Yes
		}) {
			k.lockout(NoSignature, p, fmt.Sprintf("First raise the threshold of %s above the sum of its waits' weights.", p),
				"After %s anyone could send %s as %s, with no key: %s needs none.", words.Seconds(open.Way.DelaySec), l.Target(), account.Name, p)
		}
		k.undecided(p, s)
	}
}

// undecided blocks if a permission could not be read or searched in full.
func (k *comparison) undecided(p analysis.Ref, s *who.Subject) {
	k.unreadable(p, s.Unknown())
	if s.Spent() && !slices.ContainsFunc(k.Lockouts, func(a Alert) bool { return a.Kind == Unfinished && a.Permission == p }) {
		k.lockout(Unfinished, p, "", "Who could sign for %s is unknown: its authorities are too tangled to search in full.", p)
	}
}

// unseen records why the search for dependent accounts fell short. A source
// that offers no such search is only noted, or no edit could pass on it.
func (k *comparison) unseen(err error) {
	onlyAdds := !slices.ContainsFunc(k.Changes, func(c Change) bool { return c.Effect != Created })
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

func (k *comparison) walletHoldsAbove(level antelope.Level) bool {
	account, err := k.after.Account(level.Actor)
	return err == nil && slices.ContainsFunc(analysis.Declarable(account, level), func(above antelope.Level) bool {
		return k.after.subject(above).Can(who.Holder{Keys: k.wallet}).Verdict == who.Yes
	})
}

// warnings looks for edits that succeed and may not do what was meant.
func (k *comparison) warnings(c Change, account *authz.Account) {
	k.onlyRoundabout(c)
	if c.Effect == Indirect {
		return
	}
	k.noTimeLock(c)
	k.idleCode(c)
	if c.Effect == Edited && account.Covers(c.Permission.Permission, antelope.Active) {
		k.soleControl(c)
	}
}

// noTimeLock catches a wait that stands beside a key where it was meant to hold the key back.
func (k *comparison) noTimeLock(c Change) {
	if len(c.After.Waits) == 0 {
		return
	}
	s := k.after.subject(c.Permission.Level)
	open, soonest := s.Can(who.Holder{}), s.Can(who.Holder{Everyone: true})
	if open.Verdict == who.Yes && soonest.Verdict == who.Yes && soonest.Way.DelaySec == 0 {
		k.warn(NoTimeLock, c.Permission, "For a time lock, choose a threshold that the key and the wait reach only together.",
			"The wait in %s is no time lock: its signers need no delay, and after %s anyone needs no key.", c.Permission, words.Seconds(open.Way.DelaySec))
	}
}

// soleControl catches another account that can newly act alone as this one.
func (k *comparison) soleControl(c Change) {
	alone := func(s *side, member antelope.Level) bool {
		return s.Readable().CheckLevel(c.Permission.Level, authz.Evidence{Approved: []antelope.Level{member}}) == nil
	}
	if k.after.subject(c.Permission.Level).Can(who.Holder{Everyone: true}).Verdict == who.No {
		return
	}
	d, own := k.after.Dialect, c.Permission.Actor
	for _, m := range c.After.Accounts {
		if m.Level.Actor == own || m.Level.Actor == d.Null() || m.Level.Permission == d.Code() || !alone(k.after, m.Level) || alone(k.before, m.Level) {
			continue
		}
		var remedy string
		if c.Permission.Permission == antelope.Active {
			remedy = fmt.Sprintf("If this is to make an inline action work, add the sending contract's %s instead.", d.Code())
		}
		k.warn(SoleControl, c.Permission, remedy,
			"%s alone can now act as %s: %s satisfies %s with nobody else's consent.", m.Level.Actor, own, m.Level, c.Permission)
	}
}

// idleCode catches a contract's code that is given too little weight to act alone.
func (k *comparison) idleCode(c Change) {
	s := k.after.subject(c.Permission.Level)
	for _, m := range c.After.Accounts {
		if m.Level.Permission != k.after.Dialect.Code() || s.Can(who.Holder{Contracts: []antelope.Name{m.Level.Actor}}).Verdict != who.No {
			continue
		}
		remedy := fmt.Sprintf("Give %s a weight of %d.", m.Level, c.After.Threshold)
		const why = "an inline action carries no keys, and a signed one no code"
		if s.Can(who.Holder{Everyone: true}).Verdict == who.No {
			k.warn(IdleCode, c.Permission, "Let each reach the threshold alone.", "Neither %s nor the other signers can ever act as %s: %s.", m.Level, c.Permission, why)
		} else {
			k.warn(IdleCode, c.Permission, remedy, "%s can never act as %s, as it falls short alone: %s.", m.Level, c.Permission, why)
		}
	}
}

// onlyRoundabout catches a permission that an ordinary transaction can no longer use.
func (k *comparison) onlyRoundabout(c Change) {
	plain := func(w who.Way) bool { return len(w.Approvals) == 0 && w.DelaySec == 0 }
	everyone := who.Holder{Everyone: true}
	s := k.after.subject(c.Permission.Level)
	now, was := s.Can(everyone), k.before.subject(c.Permission.Level).Can(everyone)
	if now.Verdict != who.Yes || plain(now.Way) || len(s.Unknown()) > 0 || was.Verdict == who.Yes && !plain(was.Way) {
		return
	}
	msig := k.after.Dialect.Msig()
	if len(now.Way.Approvals) > 0 {
		k.warn(OnlyProposal, c.Permission, "", "No signatures satisfy %s directly: it can act only through %s.", c.Permission, msig)
	} else if len(now.Way.Keys) > 0 {
		k.warn(OnlyDelayed, c.Permission, fmt.Sprintf("There a wait counts only through %s, beside accounts and never beside keys.", msig),
			"%s can be used only with a delay, of %s or more. Leap 5 and later refuse delayed transactions.", c.Permission, words.Seconds(now.Way.DelaySec))
	}
}
