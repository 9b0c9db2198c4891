package impact

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/words"
)

func (k *comparison) warn(kind Kind, p analysis.Ref, remedy, format string, args ...any) {
	k.Warnings = append(k.Warnings, Alert{Kind: kind, Permission: p, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

// warnings looks for edits that succeed and may not do what was meant.
func (k *comparison) warnings(c Change, account *authz.Account) {
	k.walletLoses(c)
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

// walletLoses catches a loss to the wallet that somebody can undo.
func (k *comparison) walletLoses(c Change) {
	level := c.Permission.Level
	if !k.walletHad(k.before.walletNow, level) || k.after.walletNow.Signs(level) != who.No || k.lost[level] {
		return
	}
	if k.after.wallet.Signs(level) == who.No {
		k.warn(WalletLoses, c.Permission, "", "You will no longer be able to sign for %s, nor for a permission above it that could undo this.", level)
	} else if route := k.after.wallet.Route(level); level.Permission == antelope.Owner && route != nil && len(route.Steps) > 0 {
		k.warn(WalletLoses, c.Permission, words.Sentence("To take it back: "+strings.Join(words.Each(route.Steps, control.Move.String), "; then ")),
			"You will no longer be able to sign for %s with the keys in your wallet, but they can take it back.", level)
	}
}

// oldApprovals catches what was authorized by signers who now lose the permission. It stays valid.
func (k *comparison) oldApprovals() {
	losing := map[antelope.Level]bool{}
	for _, c := range k.Changes {
		if c.Effect != Created && (len(c.Lost) > 0 || c.Partial) {
			losing[c.Permission.Level] = true
		}
	}
	if len(losing) == 0 {
		return
	}
	all, err := k.before.PendingIfFew()
	if err != nil {
		k.warn(OldApprovals, analysis.Ref{}, "`topi audit ACCOUNT` lists the edits that are pending, and `topi multisig invalidate ACCOUNT` withdraws all of its approvals.",
			"Approvals that the old signers gave stay valid, and whether there are any is unknown: %s", words.Sentence(err.Error()))
	}
	for _, p := range all {
		given := slices.DeleteFunc(slices.Clone(p.Approved), func(l antelope.Level) bool { return !losing[l] })
		if len(given) > 0 && !k.isThisChange(p) {
			p.Approved = given
			k.warn(OldApprovals, analysis.Ref{Level: given[0]}, "If it is not wanted, "+p.Withdrawal()+".",
				"%s has the consent of %s, which stays valid after this change.", words.Capital(p.String()), words.List(given))
		}
	}
}

// isThisChange reports whether a pending transaction only sets permissions as this change does.
func (k *comparison) isThisChange(p analysis.Pending) bool {
	accounts, err := k.before.Apply(p.Actions, nil)
	return err == nil && len(accounts) > 0 && !slices.ContainsFunc(accounts, func(a *authz.Account) bool {
		now, _ := k.after.Account(a.Name)
		return len(analysis.Differences(now, a)) > 0
	}) && !slices.ContainsFunc(p.Actions, func(a antelope.Action) bool { return !IsNativeEdit(k.after.Dialect, a) })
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
			"The wait in %s is not a time lock: its signers can act at once, and after %s anyone can act with no key.", c.Permission, words.Seconds(open.Way.DelaySec))
	}
}

// soleControl catches other accounts that can newly act alone as this one.
func (k *comparison) soleControl(c Change) {
	alone := func(s *side, member antelope.Level) bool {
		return s.Readable().CheckLevel(c.Permission.Level, authz.Evidence{Approved: []antelope.Level{member}}) == nil
	}
	if k.after.graph.EveryoneNow().Signs(c.Permission.Level) == who.No {
		return
	}
	near := who.Near(k.after.World, c.Permission.Level)
	sufficed := map[antelope.Level]bool{}
	for _, m := range c.Before.Accounts {
		sufficed[m.Level] = uint32(m.Weight) >= c.Before.Threshold
	}
	d, own := k.after.Dialect, c.Permission.Actor
	var members []antelope.Level
	var remedy string
	for _, m := range c.After.Accounts {
		if m.Level.Actor == own || m.Level.Actor == d.Null() || m.Level.Permission == d.Code() {
			continue
		}
		newly := uint32(m.Weight) >= c.After.Threshold && !sufficed[m.Level]
		if near { // it may also count through other members
			newly = alone(k.after, m.Level) && !alone(k.before, m.Level)
		}
		if !newly {
			continue
		}
		members = append(members, m.Level)
		if _, listedBefore := sufficed[m.Level]; !listedBefore && c.Permission.Permission == antelope.Active {
			remedy = fmt.Sprintf("If this is to make an inline action work, add the sending contract's %s instead.", d.Code())
		}
	}
	if len(members) == 1 {
		k.warn(SoleControl, c.Permission, remedy,
			"%s alone can now act as %s: %s satisfies %s with nobody else's consent.", members[0].Actor, own, members[0], c.Permission)
	} else if len(members) > 1 {
		k.warn(SoleControl, c.Permission, "",
			"Each of %s can now act as %s alone: any one of them satisfies %s with nobody else's consent.", words.List(members), own, c.Permission)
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
		const why = "a contract's code counts only in an inline action, and signatures never count there"
		if s.Can(who.Holder{Everyone: true}).Verdict == who.No {
			k.warn(IdleCode, c.Permission, "Give the code enough weight to reach the threshold alone, and the other signers enough to reach it without the code.", "Neither %s nor the other signers can ever act as %s: %s.", m.Level, c.Permission, why)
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
		k.warn(OnlyDelayed, c.Permission, "On those nodes "+analysis.WaitsByProposal(k.after.Dialect)+".",
			"%s can be used only with a delay, of %s or more. Leap 5 and later refuse delayed transactions.", c.Permission, words.Seconds(now.Way.DelaySec))
	}
}
