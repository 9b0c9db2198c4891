package watch

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/report"
)

func theAccount(name antelope.Name) string { return "the account " + name.String() }

// lagging fails if a reply is from before the last look, as one of several servers behind an address may give.
func (l *looker) lagging() error {
	for _, name := range slices.Sorted(maps.Keys(l.watched)) {
		if asOf := l.src.AsOf(name); asOf > 0 && asOf < l.was.Head.Time {
			return fmt.Errorf("%s shows %s as of %s UTC, which is before the last look", l.src.Client().URL(), name, asOf)
		}
	}
	return nil
}

// readAccounts finds the accounts to watch. It returns those whose code matters.
func (l *looker) readAccounts() (trusted []antelope.Name) {
	for _, a := range l.file.Accounts {
		trusted = append(trusted, a.Name)
	}
	for _, i := range l.file.Policy.Invariants {
		trusted = append(trusted, i.Of.Actor)
	}
	trusted = analysis.Distinct(trusted)

	const theRest = "all the accounts that the file's rest on"
	w, room := l.src.World(), len(trusted)+limits.WatchedAccounts
	l.watched, l.read[theRest] = map[antelope.Name]bool{}, nil
	for layer := range analysis.Outwards(analysis.Whole(trusted...), math.MaxInt, w.MemberAccounts) {
		if len(layer) > room {
			layer, l.read[theRest] = layer[:room], fmt.Errorf("they are more than %d, which is the limit", limits.WatchedAccounts)
		}
		room -= len(layer)
		l.src.PrefetchLevels(layer...)
		for _, level := range layer {
			trusted = append(trusted, l.watch(level.Actor)...)
		}
		if l.read[theRest] != nil {
			break
		}
	}
	return analysis.Distinct(trusted)
}

// watch reads an account, and returns the contracts that it lets act.
func (l *looker) watch(name antelope.Name) (trusted []antelope.Name) {
	account, err := l.src.Account(name)
	l.watched[name], l.read[theAccount(name)] = true, errors.Unwrap(err)
	if account != nil && account.Privileged {
		trusted = append(trusted, name)
	}
	for _, member := range l.src.World().Members(antelope.Level{Actor: name}) {
		if member.Permission == l.src.Rules().Dialect.Code() {
			trusted = append(trusted, member.Actor)
		}
	}
	return trusted
}

func (l *looker) findDrift() {
	for _, want := range l.file.Accounts {
		c := condition{subject: "the drift of " + want.Name.String()}
		have, err := l.src.Account(want.Name)
		if err != nil {
			l.conditions = append(l.conditions, condition{subject: c.subject, unknown: true})
			continue
		}
		links := "the links of " + want.Name.String()
		l.read[c.subject], l.read[links] = nil, nil
		c.Partial = !l.src.LinksKnown(want.Name)
		if c.Partial && (!want.LinksUnknown || len(want.Links) > 0) {
			l.read[links] = errors.New("the node's replies leave them out")
		}
		c.alert = Alert{Kind: DriftEnded, Summary: fmt.Sprintf("%s matches the file again.", want.Name)}
		if found := differences(have, want, c.Partial); len(found) > 0 {
			c.Mark = markOf(found)
			c.alert = Alert{
				Kind: Drift, Summary: fmt.Sprintf("%s differs from the file.", want.Name),
				Detail: l.printed(func(p *report.Printer) { p.Drift(found) }), Differences: encoded(found),
			}
		}
		c.alert.Accounts = []antelope.Name{want.Name}
		l.conditions = append(l.conditions, c)
	}
}

// differences lists what would turn the chain's account into the file's.
func differences(have *authz.Account, want permfile.Account, linksHidden bool) []analysis.Difference {
	if have == nil {
		return []analysis.Difference{{Change: analysis.CreateAccount, Account: want.Name}}
	}
	found := slices.DeleteFunc(analysis.Differences(have, want.Account), func(d analysis.Difference) bool {
		return d.OfLink() && linksHidden || d.Change == analysis.Unlink && want.LinksUnknown
	})
	switch {
	case want.Privileged && !have.Privileged:
		found = append(found, analysis.Difference{Change: plan.Privilege, Account: want.Name})
	case have.Privileged && !want.Privileged:
		found = append(found, analysis.Difference{Change: plan.Unprivilege, Account: want.Name})
	}
	return found
}

func (l *looker) readContracts(names []antelope.Name) {
	// An account that cannot be read has been noted as such.
	names = slices.DeleteFunc(names, func(name antelope.Name) bool { return !l.watched[name] || l.read[theAccount(name)] != nil })
	found, failures := make([]contract, len(names)), make([]error, len(names))
	var group errgroup.Group
	group.SetLimit(limits.FetchParallel)
	for i, name := range names {
		group.Go(func() error {
			found[i], failures[i] = l.contract(name)
			return nil
		})
	}
	_ = group.Wait()
	l.contracts = map[antelope.Name]contract{}
	for i, name := range names {
		l.read["the contract of "+name.String()] = failures[i]
		if failures[i] == nil {
			l.contracts[name] = found[i]
		}
	}
}

func (l *looker) contract(name antelope.Name) (c contract, err error) {
	if account, _ := l.src.Account(name); account == nil {
		return c, nil
	}
	if r := l.src.Resources(name); r != nil {
		c.Set = new(r.CodeUpdated)
	}
	c.Hashes, err = l.src.Hashes(name, l.was.Contracts[name].ABI)
	return c, err
}

// prove decides the invariants on the chain's own accounts.
func (l *looker) prove() {
	if len(l.file.Policy.Invariants) == 0 {
		return
	}
	proofs := control.Prove(l.src.World(), l.file.Policy)
	for i, proof := range proofs.Results {
		invariant := l.file.Policy.Invariants[i]
		c := condition{subject: theInvariant(invariant), unknown: proof.Status == control.Undecided}
		c.Partial = len(proofs.Assumes) > 0 || l.unlisted && invariant.SurvivesLosing == nil
		l.read[c.subject] = nil
		switch proof.Status {
		case control.Holds:
			c.alert = Alert{Kind: InvariantMended, Summary: fmt.Sprintf("The invariant %q holds again.", proof.Name), Detail: proof.Message}
		case control.Broken:
			c.Mark = markOf(proof.People)
			c.alert = Alert{
				Kind: InvariantBroken, Summary: fmt.Sprintf("The invariant %q is broken.", proof.Name),
				Detail: l.printed(func(p *report.Printer) { p.Counterexample(proof) }),
			}
		default:
			l.read[c.subject] = errors.New(proof.Message)
		}
		c.alert.Accounts, c.alert.Invariant = []antelope.Name{invariant.Of.Actor}, encoded(proof)
		l.conditions = append(l.conditions, c)
	}
}

// theInvariant goes by what it states, so that moving or renaming it changes nothing.
func theInvariant(i control.Invariant) string {
	i.Name = ""
	return fmt.Sprintf("whether %s", i)
}
