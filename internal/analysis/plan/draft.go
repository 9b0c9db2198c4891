package plan

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// A draft is a transaction being written. It takes only steps that authz can run.
type draft struct {
	steps  []Step
	size   int
	edited authz.Accounts
	before analysis.World // what a node will authorize it against
	after  analysis.World // the state after its steps so far

	// What has been found out about signing it.
	ranks      map[antelope.Level]rank
	covered    map[antelope.Name]map[antelope.Name]bool // see belowActive
	everyone   *control.Closure
	signing    map[antelope.Level]bool
	roundabout []antelope.Level
}

func (p *planner) newDraft() *draft {
	d := &draft{
		edited: authz.Accounts{}, before: p.world.Over(maps.Clone(p.edited)),
		ranks: map[antelope.Level]rank{}, covered: map[antelope.Name]map[antelope.Name]bool{}, signing: map[antelope.Level]bool{},
	}
	d.after = d.before.Over(p.assumed).Over(d.edited)
	return d
}

// add runs a step and keeps it, or returns why a node would not.
func (d *draft) add(data antelope.Native, why string) error {
	if d.full() {
		return errFull
	}
	s := newStep(data, why)
	s.Action = d.after.Dialect.Action(data, s.As)
	account, err := d.after.Edit(s.Action)
	if err == nil {
		d.keep([]Step{s}, account)
	}
	return err
}

// addAll keeps all of the steps, or none. It copies each account once, where add
// does for every step, so it is worth a try before steps are taken one by one.
func (d *draft) addAll(steps []Step) bool {
	actions := make([]antelope.Action, len(steps))
	for i, s := range steps {
		actions[i] = d.after.Dialect.Action(s.Arguments, s.As)
		steps[i].Action = actions[i]
	}
	accounts, err := d.after.Apply(actions, nil)
	if err == nil {
		d.keep(steps, accounts...)
	}
	return err == nil
}

func (d *draft) keep(steps []Step, edited ...*authz.Account) {
	d.steps = append(d.steps, steps...)
	for _, s := range steps {
		d.size += len(s.Action.Append(nil))
	}
	for _, account := range edited {
		d.edited[account.Name] = account
	}
}

// errFull ends the work on a draft that no transaction could hold. It is reported once, by commit.
var errFull = errors.New("the transaction is full")

func (d *draft) full() bool { return d.size > limits.PlanBytes }

// newStep describes an action. Its permission is settled once the transaction is whole.
func newStep(data antelope.Native, why string) Step {
	s := Step{Name: data.ActionName(), Arguments: data, Why: why, As: antelope.Level{Permission: antelope.Owner}}
	switch a := data.(type) {
	case *antelope.NewAccount:
		s.As.Actor, s.Text = a.Creator, fmt.Sprintf("create the account %s", a.Name)
	case *antelope.UpdateAuth:
		s.As.Actor, s.Text = a.Account, fmt.Sprintf("set %s@%s", a.Account, a.Permission)
		if a.Permission != antelope.Owner && a.Permission != antelope.Active {
			s.Text += " under " + a.Parent.String()
		}
	case *antelope.DeleteAuth:
		s.As.Actor, s.Text = a.Account, fmt.Sprintf("delete %s@%s", a.Account, a.Permission)
	case *antelope.LinkAuth:
		s.As.Actor, s.Text = a.Account, fmt.Sprintf("link %s to %s@%s", words.Target(a.Contract, a.Action), a.Account, a.Permission)
	case *antelope.UnlinkAuth:
		s.As.Actor, s.Text = a.Account, fmt.Sprintf("unlink %s for %s", words.Target(a.Contract, a.Action), a.Account)
	}
	return s
}

// must adds a step that nothing can take the place of.
func (p *planner) must(d *draft, data antelope.Native, why string) {
	if err := d.add(data, why); err != nil {
		p.failed(newStep(data, why), err)
	}
}

func (p *planner) failed(s Step, err error) {
	if errors.Is(err, errFull) {
		return
	}
	kind := Refused
	if _, unread := errors.AsType[*authz.UnknownError](err); unread {
		kind = Unreadable
	}
	if refusal, ok := errors.AsType[*authz.Refusal](err); ok && refusal.Reason == authz.MissingAccount {
		p.lacksAccount = true
	}
	place := antelope.Level{Actor: s.As.Actor}
	if data, ok := s.Arguments.(*antelope.UpdateAuth); ok {
		place.Permission = data.Permission
	}
	p.problemAt(kind, place, "cannot %s: %v", s.Text, err)
}

// noteMissing names all the accounts that are wanting, since a step fails at its first.
func (p *planner) noteMissing() {
	if !p.lacksAccount {
		return
	}
	seen := map[antelope.Name]bool{}
	for _, a := range p.wanted {
		seen[a.Name] = true
	}
	var missing []string
	for _, level := range p.named() {
		if account, err := p.world.Account(level.Actor); account == nil && err == nil && !seen[level.Actor] {
			seen[level.Actor], missing = true, append(missing, level.Actor.String())
		}
	}
	if len(missing) > 0 {
		p.note("The file names these, but the chain lacks them: %s. Create each first, or add it under \"accounts\"; on a development chain the line \"%s:\" is enough.",
			words.And(missing), missing[0])
	}
}

func update(account antelope.Name, p authz.Permission) *antelope.UpdateAuth {
	return &antelope.UpdateAuth{Account: account, Permission: p.Name, Parent: p.Parent, Authority: p.Authority.Sorted()}
}

// placeholder creates a permission that only its parent satisfies, which gives nobody anything new.
func placeholder(account, permission, parent antelope.Name) *antelope.UpdateAuth {
	return update(account, authz.Permission{
		Name: permission, Parent: parent, Authority: antelope.LevelAuthority(antelope.Level{Actor: account, Permission: parent}),
	})
}

// named returns what the wanted accounts name: levels, and contracts with no permission.
func (p *planner) named() []antelope.Level {
	var levels []antelope.Level
	for _, a := range p.wanted {
		levels = append(levels, p.world.With(a.Account).Members(antelope.Level{Actor: a.Name})...)
		for _, l := range a.Links {
			levels = append(levels, antelope.Level{Actor: l.Contract})
		}
	}
	slices.SortFunc(levels, antelope.Level.Compare)
	return slices.Compact(levels)
}

// assume lets a plan over saved accounts name others, as real accounts mostly do.
func (p *planner) assume() {
	if p.world.Complete() {
		return
	}
	var names []string
	for _, level := range p.named() {
		if _, err := p.world.Account(level.Actor); err == nil {
			continue
		}
		if p.assumed[level.Actor] == nil {
			p.assumed[level.Actor], names = &authz.Account{Name: level.Actor}, append(names, level.Actor.String())
		}
		a := p.assumed[level.Actor]
		a.Permissions = append(a.Permissions, authz.Permission{Name: level.Permission})
	}
	if len(names) > 0 {
		p.note("The file names these, so they are taken to exist although the source lacks them: %s.", words.And(names))
	}
}
