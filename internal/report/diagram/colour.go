package diagram

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/words"
)

// colour marks each permission and factor as the check found it. A permission
// that was walked more than once shows the first walk that opened it.
func (d *Diagram) colour(r *explain.Report) {
	d.Verdict, d.Subject, d.Error = r.Verdict, r.Subject, r.Error
	walked := map[antelope.Level]*explain.Node{}
	var visit func(nodes []*explain.Node)
	visit = func(nodes []*explain.Node) {
		for _, n := range nodes {
			if first := walked[n.Level]; n.Kind == "level" && !n.Skipped() && (first == nil || first.Threshold == 0 && n.Threshold > 0) {
				walked[n.Level] = n
			}
			visit(n.Factors)
			visit(n.Ancestors)
		}
	}
	visit(r.Tree)

	for _, a := range d.Accounts {
		for _, p := range a.Permissions {
			if n := walked[antelope.Level{Actor: a.Name, Permission: p.Name}]; n != nil {
				p.colour(n)
			}
		}
	}
}

func (p *Permission) colour(n *explain.Node) {
	p.Mark = markOf(n)
	switch {
	case n.Outcome == "approved":
		p.Outcome = "approved"
	case n.Outcome == "too-deep":
		p.Outcome = "too deep"
	case n.Outcome == "by-ancestor":
		p.Outcome = "by a parent"
	case n.Threshold > 0:
		p.Outcome = fmt.Sprintf("%d of %d", n.Reached, n.Threshold)
	}
	marks := make(map[words.Member]Mark, len(n.Factors))
	for _, f := range n.Factors {
		marks[words.Member{Key: f.Key, Level: f.Level, WaitSec: f.WaitSec}] = markOf(f)
	}
	for i, f := range p.Factors {
		p.Factors[i].Mark = marks[f.member]
	}
}

func markOf(n *explain.Node) Mark {
	switch {
	case n.Counted:
		return Counted
	case n.Doubt:
		return Doubtful
	case n.Skipped():
		return ""
	}
	return NotCounted
}
