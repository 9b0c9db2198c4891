package closure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/testkit/sketched"
	"github.com/topi-auth/topi/internal/testkit/testchain/act"
)

// A goal is to sign for a permission or, if the level has none, to send token::transfer as its account.
type goal = antelope.Level

var (
	transfer = sketch.Action("token::transfer")
	setPriv  = act.Call("eosio::setpriv", "", home.Actor, act.Raw{1})
)

func (w *world) goals() []goal {
	goals := w.levels()
	for _, account := range w.names() {
		if !isSystem(account) {
			goals = append(goals, goal{Actor: account})
		}
	}
	return goals
}

// A search makes every move that its signers can, until nothing is new.
type search struct {
	*signers
	// sure keeps them from registering names, from pending edits and from privilege.
	sure   bool
	wanted []goal
	named  []antelope.Level
	// candidates holds each level that exists, is named or may be created.
	candidates []antelope.Level
	reached    map[goal]bool
	lifted     []antelope.Name
	// story has a line for each thing that was achieved, and tally counts them by kind.
	story []string
	tally tally
}

func newSearch(s *signers, t tally) *search {
	named := s.named()
	candidates := slices.Concat(s.permissions(), named, s.promised())
	slices.SortFunc(candidates, antelope.Level.Compare)
	return &search{signers: s, wanted: s.goals(), named: named, candidates: slices.Compact(candidates), reached: map[goal]bool{}, tally: t}
}

// play leaves a pending edit for last, as the one move that can take something away.
func (s *search) play() {
	s.exhaust()
	if s.pending != nil && !s.sure && !s.finished() && s.runPending() {
		s.exhaust()
	}
}

// told says what the search made of a goal, and how.
func (s *search) told(g goal) error {
	outcome, moves := "does not reach", "any moves"
	if s.reached[g] {
		outcome = "reaches"
	}
	if s.sure {
		moves = "sure moves"
	}
	return fmt.Errorf("with %s and %s the search %s %s:\n\t%s", setOf(s.keys...), moves, outcome, g, strings.Join(s.story, "\n\t"))
}

func (s *search) finished() bool { return len(s.reached) == len(s.wanted) }

func (s *search) exhaust() {
	for told := -1; told < len(s.story); {
		told = len(s.story)
		s.register()
		s.look()
		for _, level := range slices.Clone(s.held) {
			if s.finished() {
				return
			}
			s.lift(level)
			s.rewriteAll(level)
			s.createAll(level)
			s.link(level)
			s.deploy(level)
			s.gainPrivilege(level)
		}
	}
}

// note records what has just run.
func (s *search) note(kind string, level antelope.Level, object fmt.Stringer) bool {
	s.story = append(s.story, fmt.Sprintf("as %s, by %s: %s %s", level, s.way, kind, object))
	s.tally["search: "+kind]++
	s.tally["search by "+s.way]++
	return true
}

// look tries to sign for each permission that is not yet held, and to send the transfer as each that is.
func (s *search) look() {
	for _, level := range s.candidates {
		if !slices.Contains(s.held, level) && s.send(level, probe) {
			s.held = append(s.held, level)
			s.reach(level)
			s.note("sign", level, level)
		}
	}
	for _, level := range s.held {
		if g := (goal{Actor: level.Actor}); slices.Contains(s.wanted, g) && !s.reached[g] && s.send(level, transfer) {
			s.reach(g)
			s.note("send", level, transfer)
		}
	}
}

func (s *search) reach(g goal) {
	if slices.Contains(s.wanted, g) {
		s.reached[g] = true
	}
}

// register tries to create each missing account that an authority names.
func (s *search) register() {
	for _, level := range s.named {
		if !s.sure && s.account(level.Actor) == nil {
			s.registerAccount(level.Actor)
		}
	}
}

func (s *search) registerAccount(account antelope.Name) bool {
	key := antelope.KeyAuthority(ownKey)
	create := dialect.Action(&antelope.NewAccount{Creator: home.Actor, Name: account, Owner: key, Active: key})
	if !s.send(home, create) {
		return false
	}
	s.send(ownerOf(account), linkToAny(account, probe))
	s.held = append(s.held, ownerOf(account))
	return s.note("register", home, account)
}

// means is an authority that each of the signers' means satisfies alone: their keys, their
// account's approval, any code that the world names, and the approvals already given.
func (s *search) means() antelope.Authority {
	a := antelope.Authority{Threshold: 1, Accounts: []antelope.LevelWeight{{Level: home, Weight: 2}}}
	for _, key := range s.keys {
		a.Keys = append(a.Keys, antelope.KeyWeight{Key: key, Weight: 2})
	}
	for _, level := range s.named {
		if level.Permission == dialect.Code() && s.account(level.Actor) != nil {
			a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: level, Weight: 2})
		}
	}
	if s.pending != nil && !s.sure {
		for _, level := range s.pending.approved {
			a.Accounts = append(a.Accounts, antelope.LevelWeight{Level: level, Weight: 1})
		}
	}
	return a.Sorted()
}

func (s *search) rewriteAll(by antelope.Level) {
	for _, p := range s.account(by.Actor).TopDown() {
		s.rewrite(by, antelope.Level{Actor: by.Actor, Permission: p.Name})
	}
}

// rewrite reports whether the permission now admits all their means.
func (s *search) rewrite(by, level antelope.Level) bool {
	p, means := s.permission(level), s.means()
	return p.Authority.Equal(means) || s.send(by, update(level, p.Parent, means)) && s.note("rewrite", by, level)
}

// createAll tries to create each missing permission of the account that an authority names.
func (s *search) createAll(by antelope.Level) {
	for _, level := range s.named {
		if level.Actor == by.Actor && level.Permission != dialect.Code() && s.permission(level) == nil {
			s.create(by, level)
		}
	}
}

func (s *search) create(by, level antelope.Level) bool {
	return s.send(by, update(level, by.Permission, s.means())) && s.note("create", by, level)
}

// link tries to let every permission send each action of use. To unlink needs the
// same permission as to link, and opens the action to fewer.
func (s *search) link(by antelope.Level) {
	useful := []antelope.Action{approve(pendingID, by), transfer, setCode(by.Actor, nil), lift(by.Actor)}
	for _, a := range useful {
		open := authz.Link{Contract: a.Account, Action: a.Name, Permission: dialect.Any()}
		if !slices.Contains(s.account(by.Actor).Links, open) && s.send(by, linkToAny(by.Actor, a)) {
			s.note("link", by, a)
		}
	}
}

func linkToAny(account antelope.Name, a antelope.Action) antelope.Action {
	return dialect.Action(&antelope.LinkAuth{Account: account, Contract: a.Account, Action: a.Name, Permission: dialect.Any()})
}

func lift(account antelope.Name) antelope.Action {
	return sketched.SetLimit(account.String() + " allows")
}

func (s *search) lift(by antelope.Level) bool {
	if len(s.limits) == 0 || slices.Contains(s.lifted, by.Actor) || !s.send(by, lift(by.Actor)) {
		return false
	}
	s.lifted = append(s.lifted, by.Actor)
	return s.note("lift", by, by.Actor)
}

func (s *search) deploy(by antelope.Level) bool {
	if s.unprivileged && s.account(by.Actor).Privileged {
		return false
	}
	if slices.Contains(s.contracts, by.Actor) || !s.send(by, setCode(by.Actor, forwarder)) {
		return false
	}
	s.contracts = append(s.contracts, by.Actor)
	return s.note("deploy", by, by.Actor)
}

// gainPrivilege tries to make their own account privileged.
func (s *search) gainPrivilege(by antelope.Level) bool {
	if s.unprivileged || by.Actor != dialect.System() || s.account(home.Actor).Privileged {
		return false
	}
	return s.send(by, setPriv) && s.note("setpriv", by, home.Actor)
}

func (s *search) runPending() bool {
	if !s.pending.proposed {
		s.runDelayed()
		s.way = "waiting"
		return s.note("let run", home, s.pending.action)
	}
	approvers := append(slices.Clone(s.held), home)
	return s.execute(pendingID, approvers, s.pending.delay) && s.note("execute", home, s.pending.action)
}
