package plan

import (
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// finish drafts the last transaction: first all that goes, then all that comes.
func (p *planner) finish() *draft {
	d := p.newDraft()
	var permissions, links []*task
	for _, want := range p.wanted {
		have := p.now(want.Name)
		if have == nil {
			permissions = append(permissions, &task{data: &antelope.NewAccount{
				Creator: p.creator(want), Name: want.Name,
				Owner: want.Permission(antelope.Owner).Authority.Sorted(), Active: want.Permission(antelope.Active).Authority.Sorted(),
			}})
			continue
		}
		p.clear(d, have, want.Account)
		left, _ := d.after.Account(want.Name)
		for _, x := range analysis.Differences(left, want.Account) {
			if x.After != nil {
				permissions = append(permissions, &task{data: update(want.Name, authz.Permission(*x.After)), creates: x.Before == nil})
			} else if x.NewLink != nil {
				links = append(links, &task{data: link(want.Name, *x.NewLink)})
			}
		}
	}
	p.schedule(d, permissions)
	if len(p.Problems) == 0 { // or links would fail for the same causes
		p.schedule(d, links)
	}
	return d
}

func link(account antelope.Name, l authz.Link) *antelope.LinkAuth {
	return &antelope.LinkAuth{Account: account, Contract: l.Contract, Action: l.Action, Permission: l.Permission}
}

// clear removes the links and permissions that are not wanted, or not where
// they are. No action moves a permission: it goes, with all below it, and comes back.
func (p *planner) clear(d *draft, have, want *authz.Account) {
	tree := have.TopDown()
	goes := map[antelope.Name]bool{}
	for _, permission := range tree {
		wanted := want.Permission(permission.Name)
		goes[permission.Name] = wanted == nil || wanted.Parent != permission.Parent || goes[permission.Parent]
	}
	wantedLinks := analysis.LinksOf(want)
	for _, l := range have.Links {
		unlink := &antelope.UnlinkAuth{Account: have.Name, Contract: l.Contract, Action: l.Action}
		switch wanted := wantedLinks.For(l); {
		case wanted == nil:
			p.must(d, unlink, "")
		case !goes[l.Permission]:
		case goes[wanted.Permission] || d.add(link(have.Name, *wanted), "") != nil:
			p.must(d, unlink, "linked again below")
		}
	}
	for _, permission := range slices.Backward(tree) {
		if !goes[permission.Name] {
			continue
		}
		var why string
		if wanted := want.Permission(permission.Name); wanted != nil && wanted.Parent != permission.Parent {
			why = "to move it"
		} else if wanted != nil {
			why = "to move what is above it"
		}
		p.must(d, &antelope.DeleteAuth{Account: have.Name, Permission: permission.Name}, why)
	}
}

// A task is a step that may have to wait for what it names.
type task struct {
	data    antelope.Native
	creates bool // a permission that does not exist yet
	done    bool
	err     error
}

// provides returns what exists once the task has run. An account has no permission.
func (t *task) provides() antelope.Level {
	switch data := t.data.(type) {
	case *antelope.NewAccount:
		return antelope.Level{Actor: data.Name}
	case *antelope.UpdateAuth:
		return antelope.Level{Actor: data.Account, Permission: data.Permission}
	}
	return antelope.Level{}
}

// schedule adds the tasks in an order that works. A refusal tells what a task
// waits for, and where permissions wait for each other one gets a placeholder.
func (p *planner) schedule(d *draft, tasks []*task) {
	waiting := map[antelope.Level][]*task{}
	queue := slices.Clone(tasks)
	release := func(t *task) {
		t.creates, queue = false, append(queue, waiting[t.provides()]...)
		delete(waiting, t.provides())
	}
	breakCircle := func(t *task) bool {
		data, ok := t.data.(*antelope.UpdateAuth)
		if !ok || !t.creates || len(waiting[t.provides()]) == 0 ||
			d.add(placeholder(data.Account, data.Permission, data.Parent), "a placeholder, so that it can be named") != nil {
			return false
		}
		release(t)
		return true
	}
	for len(queue) > 0 || slices.ContainsFunc(tasks, breakCircle) {
		t := queue[0]
		queue = queue[1:]
		if t.err = d.add(t.data, ""); t.err == nil {
			t.done = true
			release(t)
		} else if level, ok := absent(t.err); ok {
			waiting[level] = append(waiting[level], t)
		}
	}
	for _, t := range tasks {
		if !t.done {
			p.failed(newStep(t.data, ""), t.err)
		}
	}
}

// absent returns the account or permission that a refusal found missing.
func absent(err error) (antelope.Level, bool) {
	r, ok := errors.AsType[*authz.Refusal](err)
	if !ok {
		return antelope.Level{}, false
	}
	if r.Reason == authz.MissingAccount {
		return antelope.Level{Actor: r.Level.Actor}, true
	}
	return r.Level, r.Reason == authz.MissingPermission
}
