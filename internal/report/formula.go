package report

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// tallest is the height from which members that hold only keys take one line each.
const tallest = 40

func height(f *who.Formula) int {
	n := 1
	for _, t := range f.Terms {
		n++
		if t.Member != nil {
			n += height(t.Member) - 1
		}
	}
	return n
}

func waits(f *who.Formula) bool {
	return slices.ContainsFunc(f.Terms, func(t who.Term) bool { return t.WaitSec > 0 || t.Member != nil && waits(t.Member) })
}

func (p *Printer) formula(f *who.Formula, have []antelope.PublicKey) {
	d := drawing{p, have, !p.All && height(f) > tallest}
	p.write(d.permission(f, true).Render(p.style, ""))
}

type drawing struct {
	*Printer
	have    []antelope.PublicKey
	compact bool
}

var statusText = map[who.Status]string{
	who.Missing:    "does not exist, and counts for nothing",
	who.Unreadable: "could not be read",
	who.TooDeep:    "is too far away for a node to check",
	who.Cycle:      "is a cycle, and counts for nothing here",
}

func (d drawing) permission(f *who.Formula, root bool) *term.Tree {
	name, quorum, n := d.name(f.Level), f.Quorum(), len(f.Terms)
	onlyKeys := !slices.ContainsFunc(f.Terms, func(t who.Term) bool { return t.Key.IsZero() || slices.Contains(d.have, t.Key) })
	tree := &term.Tree{}
	switch {
	case f.Status == who.Repeated:
		tree.Text = name + d.style.Dim(", as shown elsewhere")
	case f.Status != who.Present:
		tree.Text = name + " " + d.style.Warn(statusText[f.Status])
	case n == 0:
		tree.Text = name + " " + d.style.Warn("has an empty authority")
	case n == 1 && quorum == 1 && f.Terms[0].Member == nil:
		tree.Text = name + " needs " + d.term(f.Terms[0]).Text
		return tree
	case d.compact && !root && onlyKeys && quorum > 0:
		tree.Text = fmt.Sprintf("%s needs %d of its %d keys", name, quorum, n)
		return tree
	case n == 1 && quorum == 1:
		tree.Text = name + " needs:"
	case quorum == n && n == 2:
		tree.Text = name + " needs " + d.style.Bold("both of these") + ":"
	case quorum > 0:
		tree.Text = name + " needs " + d.style.Bold(fmt.Sprintf("%d of these %d", quorum, n)) + ":"
	default:
		tree.Text = name + " needs " + d.style.Bold(fmt.Sprintf("a weight of %d", f.Threshold)) + " from:"
	}
	for _, t := range f.Terms {
		branch := d.term(t)
		if t.Parent {
			branch.Text = "its parent " + branch.Text
		}
		if quorum == 0 {
			branch.Text = d.style.Bold(fmt.Sprintf("+%d", t.Weight)) + " " + branch.Text
		}
		tree.Branches = append(tree.Branches, branch)
	}
	return tree
}

func (d drawing) term(t who.Term) *term.Tree {
	switch {
	case t.Member != nil:
		return d.permission(t.Member, false)
	case t.Contract != 0:
		return &term.Tree{Text: "the code of " + d.name(t.Contract)}
	case t.Key.IsZero():
		return &term.Tree{Text: "a wait of " + words.Seconds(t.WaitSec)}
	case t.Key == analysis.NullKey:
		return &term.Tree{Text: "the key of zeros, " + d.style.Warn("which nobody holds")}
	case slices.Contains(d.have, t.Key):
		return &term.Tree{Text: "key " + d.key(t.Key) + " " + d.style.Good("✓ at hand")}
	}
	return &term.Tree{Text: "key " + d.key(t.Key)}
}
