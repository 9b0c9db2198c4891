package who

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
)

// A Takeover is the highest permission of an account that the thief of a key could get.
type Takeover struct {
	Permission analysis.Ref `json:"permission"`
	// Steps is what the thief must do first, in order. With none, the key suffices as it is.
	Steps []Move `json:"steps"`
	// Way is how the thief then signs.
	Way Way `json:"way"`
	// Final is set if nobody above the permission could take it back.
	Final bool `json:"final"`
	// Privileged is set if the thief could deploy code on this account and the
	// account is privileged, so that its code can act as any other.
	Privileged bool `json:"privileged,omitempty"`
}

// A Move is one step by a thief. Exactly one of Rewrite and Deploy is set.
type Move struct {
	As      antelope.Level `json:"as"`
	Rewrite antelope.Level `json:"rewrite,omitzero"` // a permission that As covers, given to the key
	Deploy  antelope.Name  `json:"deploy,omitempty"` // an account whose code is replaced
}

// A theft plays the thief: whoever satisfies a permission may rewrite it and
// all below it, and whoever may set an account's code acts as that code. A change
// limit stops the rewriting, unless the thief can lift it.
type theft struct {
	world analysis.World
	key   antelope.PublicKey

	gained    map[antelope.Level]Takeover
	rewriter  map[antelope.Level]antelope.Level // by what each permission can be rewritten
	deployer  map[antelope.Name]antelope.Level
	lifter    map[antelope.Name]antelope.Level   // by what each account's change limit can be lifted
	barred    map[antelope.Name][]antelope.Level // those gained that a change limit keeps from editing
	lifted    map[antelope.Level]bool            // those that edit only once it is lifted
	rewritten []antelope.Level
	contracts []antelope.Name
	unknown   []antelope.Name
}

func newTheft(w analysis.World, key antelope.PublicKey) *theft {
	return &theft{
		world: w, key: key, gained: map[antelope.Level]Takeover{},
		rewriter: map[antelope.Level]antelope.Level{}, deployer: map[antelope.Name]antelope.Level{},
		lifter: map[antelope.Name]antelope.Level{}, barred: map[antelope.Name][]antelope.Level{}, lifted: map[antelope.Level]bool{},
	}
}

func (t *theft) play(accounts []*authz.Account) {
	for t.round(accounts) {
	}
}

// runsPrivileged reports whether the thief can put code on a privileged account.
func (t *theft) runsPrivileged(account *authz.Account) bool {
	_, deploys := t.deployer[account.Name]
	return account.Privileged && deploys
}

// takeovers also returns unknown with the accounts that it could not read.
func takeovers(w analysis.World, key antelope.PublicKey, accounts []*authz.Account, unknown []antelope.Name) ([]Takeover, []antelope.Name) {
	names := make([]antelope.Name, len(accounts))
	for i, account := range accounts {
		names[i] = account.Name
	}
	w.PrefetchChangeLimits(names...)
	t := newTheft(w, key)
	t.play(accounts)
	found := []Takeover{}
	for _, account := range accounts {
		for _, level := range analysis.TopDown(account) {
			gain, ok := t.gained[level]
			if by, rewritable := t.rewriter[level]; !ok || rewritable && by != level {
				continue
			}
			gain.Privileged = t.runsPrivileged(account)
			// A limited permission that the key has anyway is no takeover.
			if account.Covers(level.Permission, antelope.Active) || len(gain.Steps) > 0 || gain.Privileged {
				gain.Final = !slices.ContainsFunc(analysis.Declarable(account, level), func(above antelope.Level) bool {
					return above != level && Open(w, above).Can(Holder{Everyone: true}).Verdict != No
				})
				found = append(found, gain)
				if account.Covers(level.Permission, antelope.Active) {
					break
				}
			}
		}
	}
	return found, append(unknown, t.unknown...)
}

// round finds what the moves made so far open up, and reports whether that is anything.
func (t *theft) round(accounts []*authz.Account) (progress bool) {
	t.world.Budget.Spend(readSteps * int64(len(t.rewritten)))
	seized := Seized(t.world, t.key, t.rewritten...)
	holder := Holder{Keys: []antelope.PublicKey{t.key}, Contracts: slices.Clone(t.contracts)}
	held, earlier := holder.holds(), slices.Clone(t.rewritten)
	for _, account := range accounts {
		for _, level := range analysis.TopDown(account) {
			_, gained := t.gained[level]
			if _, rewritable := t.rewriter[level]; gained || rewritable || t.world.Budget.Spent() {
				continue
			}
			s := Open(seized, level)
			// What anyone can do without a key is not the key's doing.
			if !slices.ContainsFunc(s.wide().atoms, func(a atom) bool { return held(a.signer) }) {
				continue
			}
			a := s.Can(holder)
			t.unknown = append(t.unknown, a.Unknown...)
			if a.Verdict == Yes {
				t.gained[level] = t.explain(s, level, a.Way, earlier, holder)
				t.hold(account, level)
				progress = true
			}
		}
	}
	return progress
}

// hold does all that a permission just gained may do.
func (t *theft) hold(account *authz.Account, as antelope.Level) {
	name := account.Name
	if _, done := t.deployer[name]; !done && t.world.MayDeploy(account, as.Permission) {
		t.deployer[name], t.contracts = as, append(t.contracts, name)
	}
	if _, done := t.lifter[name]; !done && (t.world.MayLift(account, as.Permission) || !t.world.LinksKnown(name)) {
		t.lifter[name] = as
	}
	// A limit that cannot be read is taken for no protection.
	if limit, err := t.world.ChangeLimit(name); err != nil || limit.Allows(as.Permission) {
		t.seize(account, as)
	} else {
		t.barred[name] = append(t.barred[name], as)
	}
	if _, lifts := t.lifter[name]; lifts {
		for _, level := range t.barred[name] {
			t.lifted[level] = true
			t.seize(account, level)
		}
		delete(t.barred, name)
	}
}

func (t *theft) seize(account *authz.Account, as antelope.Level) {
	t.world.Budget.Spend(readSteps * int64(len(account.Permissions)))
	for _, p := range account.Permissions {
		level := antelope.Level{Actor: account.Name, Permission: p.Name}
		if account.Covers(as.Permission, p.Name) {
			if _, done := t.rewriter[level]; !done {
				t.rewriter[level], t.rewritten = as, append(t.rewritten, level)
			}
		}
	}
}

// explain keeps, of the earlier moves, those that a gain depends on.
func (t *theft) explain(s *Subject, level antelope.Level, way Way, earlier []antelope.Level, holder Holder) Takeover {
	var needed []antelope.Level
	if len(earlier) > 0 {
		reached := map[antelope.Level]bool{}
		for _, l := range s.Levels() {
			reached[l] = true
		}
		t.world.Budget.Spend(int64(len(earlier)))
		needed = slices.DeleteFunc(slices.Clone(earlier), func(l antelope.Level) bool { return !reached[l] })
	}
	for i := len(needed) - 1; i >= 0; i-- {
		rest := without(needed, i)
		if a := Open(Seized(t.world, t.key, rest...), level).Can(holder); a.Verdict == Yes && a.Way.DelaySec <= way.DelaySec {
			needed, way = rest, a.Way
		}
	}
	gain := Takeover{Permission: analysis.Ref{Level: level}, Steps: []Move{}, Way: way}
	add := func(last Move) {
		first := t.gained[last.As].Steps
		if last.Deploy == 0 && t.lifted[last.As] {
			first = slices.Concat(first, t.gained[t.lifter[last.As.Actor]].Steps)
		}
		for _, step := range append(slices.Clone(first), last) {
			if !slices.Contains(gain.Steps, step) {
				gain.Steps = append(gain.Steps, step)
			}
		}
	}
	for _, l := range needed {
		add(Move{As: t.rewriter[l], Rewrite: l})
	}
	for _, contract := range way.Contracts {
		add(Move{As: t.deployer[contract], Deploy: contract})
	}
	return gain
}

// Seized returns the world in which the key alone holds each of the levels, as
// it would once someone had rewritten them.
func Seized(w analysis.World, key antelope.PublicKey, levels ...antelope.Level) analysis.World {
	seized := authz.Accounts{}
	for _, level := range levels {
		if seized[level.Actor] == nil {
			account, _ := w.Account(level.Actor)
			if account == nil {
				continue
			}
			changed := *account
			changed.Permissions = slices.Clone(account.Permissions)
			seized[level.Actor] = &changed
		}
		if p := seized[level.Actor].Permission(level.Permission); p != nil {
			p.Authority = antelope.KeyAuthority(key)
		}
	}
	return w.Over(seized)
}
