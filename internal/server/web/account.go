package web

import (
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"net/url"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report/diagram"
	"github.com/topi-auth/topi/internal/source/proposals"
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
	Audit        audited
	Dependants   dependants
	Controllers  controllers
	Proposals    *proposalList // nil if there is no node
	Awaiting     int           // how many of those lack an approval in which the account has a part
}

type permissionCard struct {
	Level     antelope.Level
	Threshold uint32
	Total     uint64
	Needed    int // how many of the factors, if they all weigh the same
	Factors   []factor
	Links     []link
	Signing   *signing // nil if it says no more than the factors do, or was not worked out
	Children  []*permissionCard
}

func (c *permissionCard) weigh() {
	formula := who.Formula{Threshold: c.Threshold}
	for _, f := range c.Factors {
		c.Total += uint64(f.Weight)
		formula.Terms = append(formula.Terms, who.Term{Weight: uint32(f.Weight)})
	}
	c.Needed = formula.Quorum()
}

// Large reports whether the factors are too many for a line each.
func (c *permissionCard) Large() bool { return len(c.Factors) > limits.PageMembers }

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
		Diagram: v.picture(a.Name),
	}
	for _, l := range a.Links {
		p.Links = append(p.Links, v.link(a.Name, l))
	}
	p.Tree = v.tree(a, p.Links)
	p.Audit = v.audit(a.Name)
	p.Controllers = v.controllers(a.Name)
	if v.Node != nil {
		if p.Proposals, err = v.proposalsOf(a.Name); err != nil {
			return err
		}
		for _, s := range p.Proposals.Live {
			p.Awaiting += min(len(s.Awaits), 1)
		}
	}
	return render(v, "account", a.Name.String(), p)
}

// proposalsOf searches only where that is quick, since the page is about the account.
func (v *visit) proposalsOf(name antelope.Name) (*proposalList, error) {
	if survey, _ := v.Source.Proposals(); survey != nil { // a failure is left for the search to meet
		if many, _ := survey.Exceeds(limits.FewProposers); many {
			gap := fmt.Sprintf("the chain has more than %d proposers, too many to search in passing", limits.FewProposers)
			return &proposalList{Selection: &proposals.Selection{Gaps: []string{gap}}}, nil
		}
	}
	return v.proposalList(proposals.Query{For: proposals.Signer{Actor: name}, Concerning: true}, 0, limits.PageSummary)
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
		c.weigh()
		if loneKey := len(c.Factors) == 1 && len(p.Authority.Keys) == 1; !loneKey && i < limits.PageItems {
			// Together they leave half of the work to the audit.
			share := v.Source.World().Limit(limits.RequestWork / int64(2*min(len(a.Permissions), limits.PageItems)))
			if r, err := who.Find(share, who.Query{Level: c.Level, Limit: limits.PageQuorumWays}); err == nil {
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

func (v *visit) picture(name antelope.Name) picture {
	o := diagram.Options{Depth: v.Source.World().Rules().AuthorityDepth, ForPeople: true, MostMembers: limits.PageMembers}
	d, err := diagram.Build(v.Source, []antelope.Name{name}, o)
	if err != nil {
		return picture{Failure: err}
	}
	svg, err := d.Draw(diagram.SVG, nil)
	return picture{template.HTML(svg), err} // package diagram escapes all text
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
