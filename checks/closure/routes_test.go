package closure

import (
	"fmt"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
)

// ultimately compares the least sets of keys for each permission.
func (r *trial) ultimately() error {
	for _, level := range r.levels() {
		answer, err := control.Ultimately(r.asked(), level, 1<<len(allKeys))
		if err != nil {
			return err
		}
		var sets []keySet
		for _, route := range answer.Sets {
			sets = append(sets, setOf(route.Keys...))
			if err := r.replay(route, level); err != nil {
				return err
			}
		}
		slices.Sort(sets)
		want := r.least(level)
		if !slices.Equal(sets, want) || !answer.Complete || (answer.Verdict == who.Yes) != (len(want) > 0) {
			return fmt.Errorf("%s is ultimately held by %v (%s; %s), but the search finds %v%s", level, sets, answer.Verdict, answer.Gaps, want, r.missed(level, sets, want))
		}
		r.tally[fmt.Sprintf("ultimately: %s", answer.Verdict)]++
	}
	return nil
}

// missed tells the story of a least set that an answer lacks.
func (r *trial) missed(g goal, got, want []keySet) string {
	for _, keys := range want {
		if !slices.Contains(got, keys) {
			return ": " + r.search(play{keys: keys}).told(g).Error()
		}
	}
	return ""
}

// thefts compares what each key could take.
func (r *trial) thefts() error {
	for _, key := range r.keys().keys() {
		reach, err := control.Reverse(r.asked(), key)
		if err != nil || !reach.Complete {
			return fmt.Errorf("the reach of %s is not complete: %+v, %w", setOf(key), reach, err)
		}
		if err := r.theft(reach); err != nil {
			return err
		}
	}
	return nil
}

func (r *trial) theft(reach *control.Reach) error {
	var shown []antelope.Level
	privileged := false
	for _, t := range reach.Takeovers {
		shown, privileged = append(shown, t.Permission.Level), privileged || t.Privileged
		route := control.Route{Keys: []antelope.PublicKey{reach.Key}, Steps: t.Steps, DelaySec: uint32(r.longestWait() / time.Second)}
		if err := r.replay(route, t.Permission.Level); err != nil {
			return fmt.Errorf("in a takeover, %w", err)
		}
		r.tally["takeover"]++
	}
	for _, p := range reach.Alone {
		shown = append(shown, p.Permission.Level)
	}
	s := r.search(play{keys: setOf(reach.Key)})
	if privileged && !s.finished() {
		return fmt.Errorf("%s is said to gain privilege, but does not reach everything", setOf(reach.Key))
	}
	for _, level := range r.levels() {
		if s.reached[level] && !s.reachesAbove(level) && !r.search(play{}).reached[level] && !privileged && !slices.Contains(shown, level) {
			return fmt.Errorf("the reach of %s has only %v, but %w", setOf(reach.Key), shown, s.told(level))
		}
	}
	return nil
}

// replay follows a route from the start: now and then on the ledger itself, else on a copy.
//
// A route may leave out that a permission which it creates, and which cannot send
// approve, must be linked to that too. So the second try lets all approve.
func (r *trial) replay(route control.Route, g goal) error {
	text := fmt.Sprint(setOf(route.Keys...), route.Steps, route.DelaySec, g)
	if r.replayed[text] {
		return nil
	}
	r.replayed[text] = true
	var on stage = r.copy()
	if len(route.Steps) > 0 && r.random.IntN(20) == 0 {
		on = r.live()
	}
	if r.follow(on, route, g) == nil {
		r.tally["route: as it is"]++
		return nil
	}
	eased := r.copy()
	for _, account := range r.names() {
		eased.runSigned(as(ownerOf(account), linkToAny(account, approve(pendingID, home))), 0)
	}
	r.tally["route: once all may approve"]++
	return r.follow(eased, route, g)
}

// follow takes a route's steps and no others, and sees that they reach the goal.
func (r *trial) follow(on stage, route control.Route, g goal) error {
	s := newSearch(newSigners(r.world, on, setOf(route.Keys...), time.Duration(route.DelaySec)*time.Second), tally{})
	s.unprivileged = true
	s.registerFirst(route.Steps)
	for i, step := range route.Steps {
		s.lookWell()
		if !s.take(step) {
			return fmt.Errorf("step %d of the route %s to %s fails, and %w", i+1, route.Steps, g, s.told(g))
		}
		r.tally["step: "+kindOf(step)]++
	}
	s.lookWell()
	if !s.reached[g] && !slices.Contains(s.held, g) {
		return fmt.Errorf("after the route %s, with a delay of %d s, %w", route.Steps, route.DelaySec, s.told(g))
	}
	return nil
}

// registerFirst creates a route's accounts before all else, since an authority can name only the code of one that exists.
func (s *search) registerFirst(steps []control.Move) {
	for _, step := range steps {
		if step.Register != 0 {
			s.registerAccount(step.Register)
		}
	}
	for _, owner := range s.held {
		s.rewriteAll(owner)
	}
}

// lookWell also finds what is signed for with approvals that have only just been found.
func (s *search) lookWell() {
	for held := -1; held < len(s.held); s.look() {
		held = len(s.held)
	}
}

func kindOf(m control.Move) string {
	switch {
	case m.Rewrite.Actor != 0:
		return "rewrite"
	case m.Create.Actor != 0:
		return "create"
	case m.Register != 0:
		return "register"
	case m.Deploy != 0:
		return "deploy"
	case m.Lift != 0:
		return "lift"
	case m.Link.Actor != 0:
		return "link"
	case m.Execute != "":
		return "execute"
	case m.Forward != "":
		return "forward"
	case m.Send == setPriv.String():
		return "setpriv"
	case m.Send != "":
		return "wrap"
	}
	return "privilege"
}

// take makes one move. Those that use privilege change nothing, and only allow what follows.
func (s *search) take(m control.Move) bool {
	switch kindOf(m) {
	case "rewrite":
		return m.As.Actor == m.Rewrite.Actor && s.permission(m.Rewrite) != nil && s.rewrite(m.As, m.Rewrite)
	case "create":
		return s.create(m.As, m.Create)
	case "register":
		return slices.Contains(s.held, ownerOf(m.Register))
	case "deploy":
		s.unprivileged = s.unprivileged && !s.account(m.Deploy).Privileged
		return m.As.Actor == m.Deploy && s.deploy(m.As)
	case "lift":
		return m.As.Actor == m.Lift && s.lift(m.As)
	case "link":
		return s.send(m.As, linkToAny(m.Link.Actor, approve(pendingID, home)))
	case "execute":
		return s.runPending()
	case "setpriv":
		s.unprivileged = false
		return s.gainPrivilege(m.As)
	}
	s.unprivileged = false
	return m.As.Actor == 0 || slices.Contains(s.held, m.As)
}
