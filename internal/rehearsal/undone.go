package rehearsal

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/words"
)

// The states before and after do not show what is done and then undone. That
// matters twice: what runs in between can use it, and a contract that undoes it
// today can be replaced before the signed transaction is sent.

// passing tells of each setting of control that a later action replaces.
func (r *rehearsal) passing(w analysis.World, tree []*Action, result *Result) {
	last := map[string]antelope.Action{}
	for _, a := range packed(tree) {
		target, _ := r.setting(a)
		if target == "" {
			continue
		}
		earlier, replaced := last[target]
		last[target] = a
		if !replaced || earlier.Name == a.Name && bytes.Equal(earlier.Data, a.Data) {
			continue
		}
		_, meanwhile := r.setting(earlier)
		result.Passing = append(result.Passing, fmt.Sprintf("For part of the transaction, %s %s. Whatever runs meanwhile can use that.", target, meanwhile))
		// What was only read has all of its code listed already.
		native, _ := r.dialect.Native(earlier)
		if set, ok := native.(*antelope.SetCode); ok && result.Ran {
			change := codeChange(w, set.Account, set.Code)
			change.Passing = true
			result.Code = append(result.Code, change)
		}
	}
}

// setting names what an action sets of control, and says what it makes of that. target is "" for any other action.
func (r *rehearsal) setting(a antelope.Action) (target, value string) {
	link := func(account, contract, action antelope.Name) string {
		return fmt.Sprintf("the link of %s for %s", account, words.Target(contract, action))
	}
	switch native, _ := r.dialect.Native(a); set := native.(type) {
	case *antelope.UpdateAuth:
		members := words.Each(words.Factors(set.Authority), func(f words.Factor) string {
			return fmt.Sprintf("%s with weight %d", f.Text(r.src.KeyText), f.Weight)
		})
		return antelope.Level{Actor: set.Account, Permission: set.Permission}.String(),
			fmt.Sprintf("needs weight %d, from %s", set.Authority.Threshold, strings.Join(members, ", "))
	case *antelope.DeleteAuth:
		return antelope.Level{Actor: set.Account, Permission: set.Permission}.String(), "is deleted"
	case *antelope.LinkAuth:
		return link(set.Account, set.Contract, set.Action), "is to " + set.Permission.String()
	case *antelope.UnlinkAuth:
		return link(set.Account, set.Contract, set.Action), "is removed"
	case *antelope.SetCode:
		return "the code of " + set.Account.String(), "is not the code that it is left with"
	}
	if change, ok := r.readSetPriv(a); ok && change.Privileged {
		return change.Account.String(), "is privileged, and so can act as any account"
	} else if ok {
		return change.Account.String(), "is not privileged"
	}
	return "", ""
}

// meddles reports whether a contract, other than one that executes proposals, sends an action that bears on control.
func (r *rehearsal) meddles(tree []*Action) bool {
	return slices.ContainsFunc(tree, func(a *Action) bool {
		if RunsOthers(r.dialect, r.Wrapper, a.packed) {
			return r.meddles(a.Inline)
		}
		sent := packed(a.Inline)
		return Controlling(r.dialect, sent) || slices.ContainsFunc(sent, func(a antelope.Action) bool {
			return a.Account == r.dialect.Msig() || RunsOthers(r.dialect, r.Wrapper, a)
		})
	})
}

// asWritten reads a subject without what its contracts send. It reports that apart if it
// does something that shown does not, and follows each proposal that is not among those known to wait.
func (r *rehearsal) asWritten(s stage, sub subject, shown *Result, actions []*Action, known []waiting) {
	later := &Later{AsWritten: true, Result: newResult()}
	if sub.proposal != nil {
		later.Proposal = &sub.proposal.ID
	}
	later.Error = "its contracts undo or alter its own edits in this run, and need not do so when it is sent"
	tree, o := unrun(&sub.trx.Transaction), r.opener(s.find, false)
	later.leaveUnchecked(o.open(tree))
	later.written, later.proposed = writesEdit(r.dialect, r.Wrapper, tree), sub.onlyProposed
	s = s.executing(sub, tree)
	next := r.read(s, tree, sub, &later.Result)
	r.leave(s, &next, &later.Result)
	if exceeds(&later.Result, shown) {
		r.prove(s, next, &later.Result)
		r.report.Later = append(r.report.Later, later)
	}
	next.codec, next.find = s.codec.Clone(), o.lookUp
	hidden := slices.DeleteFunc(o.waiting, func(w waiting) bool {
		p := w.subject.proposal
		return slices.ContainsFunc(known, func(k waiting) bool {
			return k.subject.proposal != nil && k.subject.proposal.ID == p.ID && k.subject.proposal.Hash == p.Hash
		})
	})
	r.follow(next, sub, hidden)
	for a := range inOrder(actions) {
		for _, w := range hidden {
			if a.Later == nil && reflect.DeepEqual(a.packed, w.carrier.packed) {
				a.Later = w.carrier.Later
			}
		}
	}
}

var transferAction = antelope.MustName("transfer")

// refunds finds tokens that a contract sends back to an account that has just paid some, which its balance then hides.
func (r *rehearsal) refunds(w analysis.World, tree []*Action) {
	type purse struct {
		contract, owner antelope.Name
		symbol          antelope.Symbol
	}
	paid := map[purse]bool{}
	for a := range inOrder(tree) {
		d := antelope.NewDecoder(a.packed.Data)
		from, to, amount := d.Name(), d.Name(), d.Asset()
		if a.Name != transferAction || d.Err() != nil || !amount.Symbol.Valid() {
			continue
		}
		if a.Sender != 0 && a.Sender != r.dialect.Msig() && paid[purse{a.Account, to, amount.Symbol}] {
			r.risk(Refunded, a.Sender, deployers(w, a.Sender), "%s pays more than its balance shows: the contract of %s sends %s back in this run, and need not when it is sent.",
				to, a.Sender, amount)
		}
		paid[purse{a.Account, from, amount.Symbol}] = true
	}
}

// exceeds reports whether one result has a change of control, or a doubt, that another lacks.
func exceeds(one, other *Result) bool {
	return one.Unchecked != "" && one.Unchecked != other.Unchecked ||
		lacks(other.Impact.Lockouts, one.Impact.Lockouts, func(a, b impact.Alert) bool { return a.Kind == b.Kind && a.Permission == b.Permission }) ||
		lacks(other.Impact.Changes, one.Impact.Changes, func(a, b impact.Change) bool {
			return a.Permission == b.Permission && a.Effect == b.Effect && (a.After == nil || a.After.Equal(*b.After))
		}) ||
		lacks(other.Impact.Links, one.Impact.Links, func(a, b impact.LinkChange) bool { return reflect.DeepEqual(a, b) }) ||
		lacks(other.Code, one.Code, func(a, b CodeChange) bool { return a.Account == b.Account && a.SHA256 == b.SHA256 }) ||
		lacks(other.Privilege, one.Privilege, func(a, b PrivilegeChange) bool { return a == b })
}

// lacks reports whether any of wanted has no like among all.
func lacks[T any](all, wanted []T, alike func(a, b T) bool) bool {
	return slices.ContainsFunc(wanted, func(a T) bool { return !slices.ContainsFunc(all, func(b T) bool { return alike(a, b) }) })
}
