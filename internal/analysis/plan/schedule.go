package plan

import (
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
)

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

// A scheduler adds tasks to a draft in an order that works. A refusal tells what
// a task waits for, and where permissions wait for each other one gets a placeholder.
type scheduler struct {
	draft    *draft
	queue    []*task
	waiting  map[antelope.Level][]*task
	creating []*task // in order; the first may have been created since
	creators map[antelope.Level]*task
}

func (p *planner) schedule(d *draft, tasks []*task) {
	steps := make([]Step, len(tasks))
	for i, t := range tasks {
		steps[i] = newStep(t.data, "")
	}
	if d.addAll(steps) {
		return
	}
	s := &scheduler{draft: d, queue: slices.Clone(tasks), waiting: map[antelope.Level][]*task{}, creators: map[antelope.Level]*task{}}
	for _, t := range tasks {
		if t.creates {
			s.creating, s.creators[t.provides()] = append(s.creating, t), t
		}
	}
	s.drain()
	for s.breakCircle() {
		s.drain()
	}
	for _, t := range tasks {
		if !t.done {
			p.failed(newStep(t.data, ""), t.err)
		}
	}
}

// drain runs what can be run.
func (s *scheduler) drain() {
	for ; len(s.queue) > 0; s.queue = s.queue[1:] {
		t := s.queue[0]
		if t.err = s.draft.add(t.data, ""); t.err == nil {
			t.done = true
			s.release(t)
		} else if level, ok := absent(t.err); ok {
			s.waiting[level] = append(s.waiting[level], t)
		}
	}
}

func (s *scheduler) release(t *task) {
	t.creates, s.queue = false, append(s.queue, s.waiting[t.provides()]...)
	delete(s.waiting, t.provides())
}

// breakCircle gives a placeholder to a permission that is waited for: to one whose
// parent exists if there is any, and else also to all that is missing above it.
func (s *scheduler) breakCircle() bool {
	for len(s.creating) > 0 && !s.creating[0].creates {
		s.creating = s.creating[1:]
	}
	awaited := func(t *task) bool { return t.creates && len(s.waiting[t.provides()]) > 0 }
	return slices.ContainsFunc(s.creating, func(t *task) bool { return awaited(t) && s.missingParent(t) == nil && s.hold(t) }) ||
		slices.ContainsFunc(s.creating, func(t *task) bool { return awaited(t) && s.hold(t) })
}

// missingParent returns the task that is yet to create the parent of a task's permission, or nil.
func (s *scheduler) missingParent(t *task) *task {
	data := t.data.(*antelope.UpdateAuth)
	if parent := s.creators[antelope.Level{Actor: data.Account, Permission: data.Parent}]; parent != nil && parent.creates {
		return parent
	}
	return nil
}

// hold creates a task's permission as a placeholder, after any ancestors that it lacks.
func (s *scheduler) hold(t *task) bool {
	var line []*task
	for above := t; above != nil; above = s.missingParent(above) {
		line = append(line, above)
	}
	for _, next := range slices.Backward(line) {
		data, why := next.data.(*antelope.UpdateAuth), "a placeholder, so that it can be named"
		if next != t {
			why = "a placeholder, so that what is below it can be named"
		}
		if s.draft.add(placeholder(data.Account, data.Permission, data.Parent), why) != nil {
			return false
		}
		s.release(next)
	}
	return true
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
