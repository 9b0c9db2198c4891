package rehearsal

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/source"
)

var errNotRun = errors.New("the transaction before it was not run to its end")

// read fills in what can be told from actions that did not run to their end. It
// returns the stage that their edits would leave.
func (r *rehearsal) read(s stage, tree []*Action, sub subject, result *Result) stage {
	actions := packed(tree)
	var survivors []antelope.Level
	if sub.proposal == nil && sub.unsent == nil {
		survivors = authz.Survivors(&sub.trx.Transaction)
	}
	next := s
	var refusal error
	if impact.Edits(r.dialect, actions) {
		next.world, refusal = r.readEdits(s.world, actions, survivors, result)
	}
	if refusal != nil && sub.proposal != nil {
		// It may be valid by the time that it is executed, so this is no refusal of what proposes it.
		result.leaveUnchecked(errors.New("the proposal " + sub.proposal.String() + " cannot run on the accounts as they are: " + refusal.Error()))
	}
	result.leaveUnchecked(refusal)
	next.world = r.readPrivilege(next.world, actions, result)
	r.readContracts(s, next.world, actions, result)

	if errors.Is(s.noCopy, source.ErrAccountsOnly) && sub.proposal == nil && sub.unsent == nil {
		r.decideOnAccounts(s.world, &sub.trx.Transaction, tree, refusal, result)
	}
	if s.copy != nil && ChangesControl(result) {
		next.copy, next.noCopy = nil, errNotRun
	}
	return next
}

// readEdits returns the world after the native edits, or why a node would refuse them.
func (r *rehearsal) readEdits(w analysis.World, actions []antelope.Action, survivors []antelope.Level, result *Result) (analysis.World, error) {
	after, report, err := impact.OfEdits(w, actions, survivors, r.Wallet)
	if err != nil {
		return w, err
	}
	result.Impact = report
	return after, nil
}

var setPriv = antelope.MustName("setpriv")

// readSetPriv takes the system contract to do with setpriv what every standard one does.
func (r *rehearsal) readSetPriv(a antelope.Action) (change PrivilegeChange, ok bool) {
	d := antelope.NewDecoder(a.Data)
	change = PrivilegeChange{d.Name(), d.Uint8() != 0}
	return change, a.Account == r.dialect.System() && a.Name == setPriv && d.Err() == nil
}

// readPrivilege returns the world with the privilege that the actions set.
func (r *rehearsal) readPrivilege(w analysis.World, actions []antelope.Action, result *Result) analysis.World {
	for _, a := range actions {
		change, ok := r.readSetPriv(a)
		if !ok {
			continue
		}
		result.Privilege = append(result.Privilege, change)
		if account, _ := w.Account(change.Account); account != nil {
			changed := *account
			changed.Privileged = change.Privileged
			w = w.After(&changed)
		}
	}
	return w
}

// readContracts lists the code and ABIs that the actions set.
func (r *rehearsal) readContracts(s stage, after analysis.World, actions []antelope.Action, result *Result) {
	var state *ledger.View
	if s.copy != nil {
		state = s.copy.View()
	}
	for _, a := range actions {
		switch native, _ := r.dialect.Native(a); set := native.(type) {
		case *antelope.SetCode:
			result.Code = append(result.Code, codeChange(after, set.Account, set.Code))
		case *antelope.SetABI:
			result.ABIs = append(result.ABIs, r.abiChange(state, state, set.Account, set.ABI))
		}
	}
}

// decideOnAccounts gives the outcome where the accounts alone settle it: a transaction
// fails on its declarations whatever its actions are, and native edits need no code.
func (r *rehearsal) decideOnAccounts(w analysis.World, trx *antelope.Transaction, tree []*Action, refusal error, result *Result) {
	err := w.Rules().CheckDelay(trx.Delay())
	if err == nil {
		err = w.Declared(trx)
	}
	if err == nil {
		err = w.Check(trx.Actions, ledger.AsDeclared(trx))
	}
	onlyEdits := !slices.ContainsFunc(tree, func(a *Action) bool { return !impact.IsNativeEdit(r.dialect, a.packed) })
	unread := slices.ContainsFunc(result.Impact.Lockouts, func(a impact.Alert) bool { return len(a.Unknown) > 0 && a.Permission == analysis.Ref{} })
	linksKnown := !slices.ContainsFunc(authz.Levels(trx.Actions), func(l antelope.Level) bool { return !w.LinksKnown(l.Actor) })
	if onlyEdits {
		err = cmp.Or(err, refusal)
	}
	_, unknown := errors.AsType[*authz.UnknownError](err)
	denied, refused := errors.AsType[*authz.Refusal](err)
	switch {
	case unknown:
		result.judge(trial{err: undecided("%w", err)})
	case !linksKnown:
		result.judge(trial{err: undecided("the source omits the links that say which permission it needs")})
	case refused:
		result.judge(trial{err: fault.Kind(denied.Code).Wrap(err)})
	case err != nil:
		result.judge(trial{err: err})
	case onlyEdits && !unread:
		result.judge(trial{})
		result.Ran = true
		for _, a := range tree {
			a.Status = Ran
		}
	default:
		result.Error = Reason(fmt.Sprintf("its actions were not run, as %v", source.ErrAccountsOnly))
	}
}
