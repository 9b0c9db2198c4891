package web

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

type impactView struct {
	Report   *impact.Report
	Lockouts []lockout
	Changes  []change
	More     int // permissions that change indirectly and are not shown
	Links    []linkChange
	Findings []finding
}

type lockout struct {
	impact.Alert
	Unsure bool // a lock-out could not be ruled out
}

type change struct {
	impact.Change
	Lines   []line
	Control control
}

// A line is one difference between two authorities.
type line struct {
	Kind string // added, removed or changed
	Word word
	Text string
}

type linkChange struct {
	impact.LinkChange
	Target  string
	Control control
}

type control struct {
	Gained, Lost ways
	Partial      bool
}

func (v *visit) impact(r *impact.Report) *impactView {
	out := &impactView{Report: r, Findings: v.findings(r.Findings)}
	for _, a := range r.Lockouts {
		out.Lockouts = append(out.Lockouts, lockout{a, a.Kind == impact.Unreadable || a.Kind == impact.Unfinished})
	}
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

func (v *visit) control(c impact.Control, home antelope.Level) control {
	return control{v.ways(c.Gained, home), v.ways(c.Lost, home), c.Partial}
}

// lines compares two authorities. before is nil for a new permission, and after for any that is not rewritten.
func (v *visit) lines(before, after *antelope.Authority) (all []line) {
	if after == nil {
		return nil
	}
	threshold := word{Icon: "threshold", Text: "threshold"}
	var old []factor
	if before == nil {
		all = append(all, line{"added", threshold, fmt.Sprint(after.Threshold)})
	} else if old = v.factors(*before); before.Threshold != after.Threshold {
		all = append(all, line{"changed", threshold, fmt.Sprintf("%d → %d", before.Threshold, after.Threshold)})
	}
	was := map[word]uint16{}
	for _, f := range old {
		was[f.Word] = f.Weight
	}
	for _, f := range v.factors(*after) {
		if weight, kept := was[f.Word]; !kept {
			all = append(all, line{"added", f.Word, fmt.Sprintf("weight %d", f.Weight)})
		} else if weight != f.Weight {
			all = append(all, line{"changed", f.Word, fmt.Sprintf("weight %d → %d", weight, f.Weight)})
		}
		delete(was, f.Word)
	}
	for _, f := range old {
		if _, gone := was[f.Word]; gone {
			all = append(all, line{"removed", f.Word, fmt.Sprintf("weight %d", f.Weight)})
		}
	}
	return all
}
