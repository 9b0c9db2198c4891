package impact

import (
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
)

// A comparison builds a report.
type comparison struct {
	*Report
	before, after *side
	hasWallet     bool

	edits []edit
	// otherwise holds the accounts whose change can reach others by something else than a permission.
	otherwise []antelope.Name
	// changed holds the permissions that are created, edited or deleted, and resting those that depend on one.
	changed map[antelope.Level]bool
	resting map[antelope.Level]control.Signer
	// unread names the unread accounts on which a permission depends afterwards.
	unread func(antelope.Level) []antelope.Name

	// What lock-outs have named already.
	keyless, lost map[antelope.Level]bool
	doubted       map[antelope.Name]bool
}

// An edit is how one account differs. old is nil for a new one.
type edit struct {
	old, now    *authz.Account
	differences []analysis.Difference
}

func compare(w analysis.World, o Outcome, unreadLimits map[antelope.Name]error, wallet []antelope.PublicKey) (*Report, error) {
	w = w.Noting()
	k := &comparison{
		Report: None(), hasWallet: len(wallet) > 0,
		changed: map[antelope.Level]bool{}, keyless: map[antelope.Level]bool{}, lost: map[antelope.Level]bool{},
		doubted: map[antelope.Name]bool{},
	}
	after := o.over(w)
	if err := prefetch(after, o.Accounts); err != nil {
		return nil, err
	}
	for _, account := range o.Accounts {
		old, err := w.Account(account.Name)
		if err != nil {
			return blocked(account.Name, fmt.Sprintf("What would change is unknown: %s cannot be read.", account.Name)), nil
		}
		k.addEdit(edit{old, account, analysis.Differences(old, account)})
	}
	k.otherwise = k.reachingOtherwise(after, o)
	touched, reaching := k.touched()
	dependants, short := w.Dependants(reaching)
	all := append(slices.Clone(touched), without(dependants, touched)...)
	k.before, k.after = newSide(w, all, wallet), newSide(after, all, wallet)
	k.unread = k.after.graph.Unread()
	k.resting = k.after.graph.RestingOn(k.changedSigners()...)

	// Lock-outs come first, so that nothing else can use up the work that they need.
	for _, name := range all {
		k.lockouts(name)
	}
	for _, e := range k.edits {
		k.account(e)
	}
	k.dependants(dependants)
	k.unfinished(all)
	if short != nil {
		k.unseen(short)
	} else if len(reaching) > 0 && !w.Complete() {
		k.Unseen = "the source holds only some of the chain's accounts"
	}
	k.changeLimits(analysis.LimitRun{Set: o.Limits, Unread: unreadLimits})
	k.oldApprovals()
	k.audit(analysis.Distinct(all))
	k.Assumes = w.Assumptions()
	return k.Report, nil
}

// prefetch reads the accounts as they were, and those that they name. It is an error to give one twice.
func prefetch(after analysis.World, accounts []*authz.Account) error {
	given := map[antelope.Name]bool{}
	var involved []antelope.Name
	for _, account := range accounts {
		if given[account.Name] {
			return fmt.Errorf("%s is given twice", account.Name)
		}
		given[account.Name], involved = true, append(involved, account.Name)
		for _, member := range after.Members(antelope.Level{Actor: account.Name}) {
			involved = append(involved, member.Actor)
		}
	}
	after.Prefetch(involved...)
	return nil
}

func (k *comparison) addEdit(e edit) {
	k.edits = append(k.edits, e)
	for _, d := range e.differences {
		if p := d.Permission(); p != nil {
			k.changed[antelope.Level{Actor: d.Account, Permission: p.Name}] = true
		}
	}
}

// touched returns the accounts that change, and those of them whose change can reach others.
func (k *comparison) touched() (touched, reaching []antelope.Name) {
	for _, e := range k.edits {
		if len(e.differences) > 0 || e.old.Privileged != e.now.Privileged {
			touched = append(touched, e.now.Name)
		}
		if slices.ContainsFunc(e.differences, func(d analysis.Difference) bool { return !d.OfLink() }) {
			reaching = append(reaching, e.now.Name)
		}
	}
	return append(touched, without(k.otherwise, touched)...), append(reaching, k.otherwise...)
}

// reachingOtherwise returns the accounts that change a link that bears on control, set a change limit or remove their code.
func (k *comparison) reachingOtherwise(w analysis.World, o Outcome) []antelope.Name {
	names := slices.Collect(maps.Keys(o.Limits))
	for name, has := range o.HasCode {
		if !has {
			names = append(names, name)
		}
	}
	for _, e := range k.edits {
		if slices.ContainsFunc(e.differences, func(d analysis.Difference) bool { return d.OfLink() && control.Bears(w, d.Link()) }) {
			names = append(names, e.now.Name)
		}
	}
	return analysis.Distinct(names)
}

func without(names, left []antelope.Name) []antelope.Name {
	left = analysis.Distinct(left)
	return slices.DeleteFunc(slices.Clone(names), func(n antelope.Name) bool {
		_, found := slices.BinarySearch(left, n)
		return found
	})
}

func (k *comparison) changedSigners() (signers []control.Signer) {
	for _, level := range slices.SortedFunc(maps.Keys(k.changed), antelope.Level.Compare) {
		signers = append(signers, control.Signer{Level: level})
	}
	return signers
}

func (k *comparison) audit(names []antelope.Name) {
	before, after := audit.Accounts(k.before.World, k.before.graph, names), audit.Accounts(k.after.World, k.after.graph, names)
	k.Findings, k.Resolved = audit.Beyond(after, before), audit.Beyond(before, after)
	// A finding that could not be looked for again is not resolved.
	if !after.Complete {
		k.Resolved = k.Resolved[:0]
	}
}

// A side is the world before or after.
type side struct {
	analysis.World
	graph *control.Graph
	gaps  control.Gaps // as the graph was read
	// wallet is what the user's keys can come to control, and walletNow what they can sign for.
	wallet, walletNow *control.Closure

	subjects map[antelope.Level]*who.Subject
	far      analysis.World // with the one budget that the searches of far permissions share
}

func newSide(w analysis.World, accounts []antelope.Name, wallet []antelope.PublicKey) *side {
	g, keys := control.Read(w, accounts), control.KeySigners(wallet...)
	return &side{
		World: w, graph: g, gaps: g.Gaps(), wallet: g.Recovery(keys...), walletNow: g.Now(keys...),
		subjects: map[antelope.Level]*who.Subject{}, far: w.Limit(limits.ImpactWork),
	}
}

func (s *side) subject(level antelope.Level) *who.Subject {
	if s.subjects[level] == nil {
		s.subjects[level] = s.fresh(level)
	}
	return s.subjects[level]
}

// fresh returns a subject on which ways may be listed, without using up the work of its other questions.
func (s *side) fresh(level antelope.Level) *who.Subject {
	if who.Near(s.World, level) {
		return who.Open(s.Limit(limits.ImpactWork), level)
	}
	return who.Open(s.far, level)
}
