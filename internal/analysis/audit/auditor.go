package audit

import (
	"slices"
	"sync"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/devkeys"
	"github.com/topi-auth/topi/internal/limits"
)

// A batch holds what is worked out once for many accounts.
type batch struct {
	world  analysis.World
	graph  *control.Graph
	live   *control.Closure // what someone can sign for, as things are
	survey *control.Survey

	// Anyone holds all the published keys, so they count together.
	knownKeys   []control.Signer
	knownNow    *control.Closure
	knownAttack func() *control.Closure
	onKnownKey  map[antelope.Level]control.Signer

	heights map[antelope.Level]int
}

func newBatch(w analysis.World, g *control.Graph) *batch {
	known := control.KeySigners(devkeys.Published()...)
	return &batch{
		world: w, graph: g, live: g.EveryoneNow(), survey: g.Survey(), heights: map[antelope.Level]int{},
		knownKeys: known, knownNow: g.Now(known...), onKnownKey: g.RestingOn(known...),
		knownAttack: sync.OnceValue(func() *control.Closure { return g.Attack(known...) }),
	}
}

// An auditor examines one account.
type auditor struct {
	*batch
	account *authz.Account
	report  *Report
	byName  map[antelope.Name]*permission // nil unless there are climbs
	climbs  map[antelope.Name]control.Climb
}

// A permission is one under examination.
type permission struct {
	*auditor
	*authz.Permission
	ref   analysis.Ref
	world analysis.World // with this permission's share of the budget

	parent *permission // nil for owner
	depth  int         // 0 for owner
	// repairer is the nearest ancestor that someone can sign for, and mayRepair says whether there is one.
	repairer  *permission
	mayRepair who.Verdict

	near    bool           // package who may search it
	opened  *who.Subject   // see subject
	apart   *control.Graph // see ownGraph
	sampled bool           // not all of its ways or contracts were tried
	gaveUp  bool           // authz would not finish a walk
}

// permissions returns the account's, each before its children.
func (a *auditor) permissions() []*permission {
	ordered := a.account.TopDown()
	all := make([]*permission, len(ordered))
	if len(a.climbs) > 0 {
		a.byName = make(map[antelope.Name]*permission, len(ordered))
	}
	var last *permission
	for i := range ordered {
		level := antelope.Level{Actor: a.account.Name, Permission: ordered[i].Name}
		p := &permission{
			auditor: a, Permission: &ordered[i], ref: analysis.Ref{Level: level}, mayRepair: who.No,
			world: a.world.Limit(limits.AuditWork), near: who.Near(a.world, level),
		}
		for last != nil && last.Name != p.Parent {
			last = last.parent
		}
		if last != nil {
			p.placeUnder(last)
		}
		all[i], last = p, p
		if a.byName != nil {
			a.byName[p.Name] = p
		}
	}
	return all
}

func (p *permission) placeUnder(parent *permission) {
	p.parent, p.depth, p.repairer, p.mayRepair = parent, parent.depth+1, parent.repairer, parent.mayRepair
	switch signable := p.live.Signs(parent.ref.Level); {
	case signable == who.Yes:
		p.repairer, p.mayRepair = parent, signable
	case p.mayRepair == who.No:
		p.mayRepair = signable
	}
}

// subject opens the permission for package who, which is for one that is near.
func (p *permission) subject() *who.Subject {
	if p.opened == nil {
		p.opened = who.Open(p.world, p.ref.Level)
	}
	return p.opened
}

// general reports whether the permission may send actions that are not linked.
func (p *permission) general() bool { return p.account.Covers(p.Name, antelope.Active) }

// delegates reports whether its authority names any permission or code.
func (p *permission) delegates() bool { return len(p.Authority.Accounts) > 0 }

// witness says how some signers, or with none anyone, come to sign for the permission. It reports false if they cannot.
func (p *permission) witness(c *control.Closure, signers ...control.Signer) (Witness, bool) {
	w, ok := p.witnessOf(p.ref.Level, c, signers...)
	switch {
	case !ok || len(w.Steps) > 0 || w.Holder.Actor != 0:
	case !p.delegates():
		w.Way.ListedBy = slices.Repeat([]antelope.Level{p.ref.Level}, len(w.Way.Keys))
	case p.near:
		if a := p.subject().Can(who.Holder{Keys: w.Way.Keys, Contracts: w.Way.Contracts}); a.Verdict == who.Yes {
			w.Way = &a.Way
		}
	}
	return w, ok
}

// witnessOf is witness for any level of the graph. Its way has only the signers and the delay.
func (b *batch) witnessOf(level antelope.Level, c *control.Closure, signers ...control.Signer) (Witness, bool) {
	route := c.Route(level)
	if route == nil {
		return Witness{}, false
	}
	w := Witness{Steps: route.Steps, Shortened: route.Shortened, Way: &who.Way{Keys: route.Keys, DelaySec: route.DelaySec, Contracts: []antelope.Name{}}}
	for _, s := range signers {
		if s.Level.Permission == b.world.Dialect.Code() {
			w.Way.Contracts = append(w.Way.Contracts, s.Level.Actor)
		} else if s.Key.IsZero() {
			w.Holder = analysis.Ref{Level: s.Level}
		}
	}
	return w, true
}

// firstIn reports whether a closure has the permission and not, from above, its parent too.
func (p *permission) firstIn(c *control.Closure) bool {
	return c.Signs(p.ref.Level) == who.Yes && (p.parent == nil || c.Rewrites(p.parent.ref.Level) != who.Yes)
}

// find records a finding. An empty remedy means that there is nothing to do.
func (p *permission) find(rule Rule, severity Severity, w Witness, message, remedy string) *Finding {
	f := Finding{Rule: rule, Severity: severity, Permission: p.ref, Message: message, Witness: w, Remedy: remedy}
	if remedy == "" {
		f.Remedy, f.remedyKind = "Nothing, if this is meant.", NothingToDo
	}
	p.report.Findings = append(p.report.Findings, f)
	return &p.report.Findings[len(p.report.Findings)-1]
}

func (p *permission) through(w who.Way) string { return who.Manner(w, p.world.Dialect) }

// whoever spells a signer as the subject of a sentence.
func (p *permission) whoever(s control.Signer) string {
	switch s.Level.Permission {
	case 0:
		return "one key"
	case p.world.Dialect.Code():
		return "the code of " + s.Level.Actor.String()
	}
	return "whoever holds " + s.Level.String()
}
