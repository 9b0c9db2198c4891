package web

import (
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/words"
)

type impactView struct {
	Report   *impact.Report
	Lockouts []impact.Alert
	Changes  []change
	More     int // permissions that change indirectly and are not shown
	Links    []linkChange
	Findings []finding
}

type change struct {
	impact.Change
	Lines   []line
	Control gainsAndLosses
}

// A line is one difference between two authorities.
type line struct {
	report.DiffLine
	Word word
}

type linkChange struct {
	impact.LinkChange
	Target  string
	Control gainsAndLosses
}

type gainsAndLosses struct {
	Gained, Lost ways
	Partial      bool
}

func (v *visit) impact(r *impact.Report) *impactView {
	out := &impactView{Report: r, Lockouts: r.Lockouts, Findings: v.findings(report.Untold(r))}
	for _, c := range r.Changes {
		if c.Effect == impact.Indirect && len(out.Changes) >= limits.PageItems {
			out.More++
			continue
		}
		out.Changes = append(out.Changes, change{c, v.lines(c.Before, c.After), v.control(c.Control, c.Permission.Level)})
	}
	for _, l := range r.Links {
		target := words.Target(l.Contract, l.Action)
		out.Links = append(out.Links, linkChange{l, target, v.control(l.Control, antelope.Level{})})
	}
	return out
}

func (v *visit) control(c impact.Control, home antelope.Level) gainsAndLosses {
	return gainsAndLosses{v.ways(c.Gained, home), v.ways(c.Lost, home), c.Partial}
}

// lines compares two authorities. before is nil for a new permission, and after for any that is not rewritten.
func (v *visit) lines(before, after *antelope.Authority) (all []line) {
	if after == nil {
		return nil
	}
	for _, l := range report.AuthorityDiff(before, *after) {
		shown := line{l, word{Icon: "threshold", Text: "threshold"}}
		if l.Member != nil {
			shown.Word = v.factorWord(*l.Member)
		}
		if l.Member != nil && !l.Member.Key.IsZero() {
			shown.Word.Text = report.KeyInFull(v.Source, l.Member.Key)
		}
		all = append(all, shown)
	}
	return all
}
