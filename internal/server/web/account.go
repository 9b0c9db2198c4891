package web

import (
	"errors"
	"html/template"
	"net/http"
	"net/url"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/report/diagram"
)

type accountPage struct {
	Account      *authz.Account
	Active       antelope.Level
	Tree         []*permissionCard
	Links        []link
	Any          antelope.Name
	LinksUnknown bool
	Diagram      picture
	Resources    *resources
	Audit        *audit.Report
	AuditFailure error
	Findings     []finding
	Dependants   dependants
}

type permissionCard struct {
	Level     antelope.Level
	Threshold uint32
	Total     uint64
	Gauge     gauge
	Factors   []factor
	Links     []link
	Signing   *signing // nil if it says no more than the factors do, or was not worked out
	Children  []*permissionCard
}

type link struct {
	Target     string
	Permission antelope.Name
	WhatIf     string
}

// existing fails for an account that is missing, and in another way for one that is unknown.
func (v *visit) existing(text string) (*authz.Account, error) {
	name, err := antelope.ParseName(text)
	if err != nil {
		return nil, err
	}
	a, err := v.Source.Account(name)
	if a == nil && err == nil {
		err = &problem{http.StatusNotFound, "There is no account " + name.String(), errors.New("this chain has no account of that name")}
	}
	return a, err
}

func account(v *visit) error {
	a, err := v.existing(v.r.PathValue("name"))
	if err != nil {
		return err
	}
	v.Source.Prefetch(a.Name)
	p := accountPage{
		Account: a, Active: antelope.Level{Actor: a.Name, Permission: antelope.Active}, Any: v.dialect().Any(),
		LinksUnknown: !v.Source.LinksKnown(a.Name), Resources: v.resources(a.Name), Dependants: v.dependants(a.Name),
		Diagram: v.picture(question.Graph{Accounts: []string{a.Name.String()}}),
	}
	for _, l := range a.Links {
		p.Links = append(p.Links, v.link(a.Name, l))
	}
	p.Tree = v.tree(a, p.Links)
	p.Audit, p.AuditFailure = audit.Run(v.Source.World(), audit.Options{Accounts: []antelope.Name{a.Name}})
	if p.Audit != nil {
		p.Findings = v.findings(p.Audit.Findings)
	}
	return render(v, "account", a.Name.String(), p)
}

func (v *visit) link(actor antelope.Name, l authz.Link) link {
	out := link{Target: l.Target(), Permission: l.Permission}
	if l.Action != 0 && l.Permission != v.dialect().Any() {
		out.WhatIf = address("/what-if", url.Values{
			"permission": {antelope.Level{Actor: actor, Permission: l.Permission}.String()},
			"action":     {l.Target()},
		})
	}
	return out
}

func (v *visit) tree(a *authz.Account, links []link) []*permissionCard {
	var root permissionCard
	cards := map[antelope.Name]*permissionCard{0: &root}
	for i, p := range a.TopDown() {
		c := &permissionCard{
			Level: antelope.Level{Actor: a.Name, Permission: p.Name}, Threshold: p.Authority.Threshold, Factors: v.factors(p.Authority),
		}
		c.Gauge, c.Total = weights(c.Factors, c.Threshold)
		if loneKey := len(c.Factors) == 1 && len(p.Authority.Keys) == 1; !loneKey && i < limits.PageItems {
			// Together they leave half of the work to the audit.
			share := v.Source.World().Limit(limits.RequestWork / int64(2*min(len(a.Permissions), limits.PageItems)))
			if r, err := who.Find(share, who.Query{Level: c.Level, Limit: limits.PageWays}); err == nil {
				c.Signing = v.signing(r, c.Level)
			}
		}
		cards[p.Name] = c
		cards[p.Parent].Children = append(cards[p.Parent].Children, c)
	}
	for _, l := range links {
		if c := cards[l.Permission]; c != nil {
			c.Links = append(c.Links, l)
		}
	}
	return root.Children
}

type picture struct {
	SVG     template.HTML
	Failure error
}

func (v *visit) picture(q question.Graph) picture {
	d, err := q.Run(v.Source, question.Options{ForPeople: true})
	if err != nil {
		return picture{Failure: err}
	}
	svg, err := d.Draw(diagram.SVG, nil)
	return picture{template.HTML(svg), err} // package diagram escapes all text
}

type finding struct {
	audit.Finding
	Way     *way
	Command bool // the remedy is one
}

func (v *visit) findings(all []audit.Finding) (out []finding) {
	for _, f := range all {
		shown := finding{Finding: f}
		if w := f.Witness.Way; w != nil && w.Signers() > 0 {
			shown.Way = new(v.way(*w, f.Permission.Level))
		}
		switch audit.KindOfRemedy(f) {
		case audit.NothingToDo:
			shown.Remedy = ""
		case audit.Command:
			shown.Command = true
		}
		out = append(out, shown)
	}
	return out
}

type dependants struct {
	Direct   []dependence
	Indirect []antelope.Name
	More     int
	Partial  bool   // the source is not a whole chain
	Short    string // why there may be others
}

// A dependence is a permission of another account that names this one.
type dependence struct {
	Level     antelope.Level
	On        antelope.Name
	Weight    uint16
	Threshold uint32
}

func (v *visit) dependants(name antelope.Name) dependants {
	d := dependants{Partial: !v.Source.Complete()}
	direct, err := v.Source.ByActor(name)
	if err != nil {
		d.Short = err.Error()
	}
	direct, d.More = firstOf(slices.DeleteFunc(direct, func(n antelope.Name) bool { return n == name }), limits.PageItems)
	for _, other := range direct {
		a, err := v.Source.Account(other)
		if err != nil {
			d.Short = err.Error()
		} else if a != nil {
			d.Direct = append(d.Direct, dependences(a, name)...)
		}
	}
	if len(direct) == 0 || d.More > 0 || d.Short != "" {
		return d
	}
	all, short := v.Source.World().Dependants([]antelope.Name{name})
	all = slices.DeleteFunc(all, func(n antelope.Name) bool { return n == name || slices.Contains(direct, n) })
	d.Indirect, d.More = firstOf(all, limits.PageNames)
	if short != nil {
		d.Short = short.Error()
	}
	return d
}

func dependences(a *authz.Account, on antelope.Name) (all []dependence) {
	for _, p := range a.TopDown() {
		for _, m := range p.Authority.Accounts {
			if m.Level.Actor == on {
				all = append(all, dependence{antelope.Level{Actor: a.Name, Permission: p.Name}, m.Level.Permission, m.Weight, p.Authority.Threshold})
			}
		}
	}
	return all
}
