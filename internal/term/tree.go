package term

import "strings"

// A Tree is a line of text, or several, with branches drawn below it.
type Tree struct {
	Text     string
	Branches []*Tree
}

// Add appends a branch and returns it.
func (t *Tree) Add(text string) *Tree {
	branch := &Tree{Text: text}
	t.Branches = append(t.Branches, branch)
	return branch
}

// Render draws the tree with every line behind indent. It ends in a newline.
func (t *Tree) Render(s Style, indent string) string {
	var out strings.Builder
	t.render(&out, func(lines string) string { return indent + s.Dim(lines) }, "", "")
	return out.String()
}

func (t *Tree) render(out *strings.Builder, margin func(string) string, first, rest string) {
	for line := range strings.SplitSeq(t.Text, "\n") {
		out.WriteString(margin(first) + line + "\n")
		first = rest
		if len(t.Branches) > 0 {
			first += "│ "
		}
	}
	for i, branch := range t.Branches {
		if i < len(t.Branches)-1 {
			branch.render(out, margin, rest+"├─ ", rest+"│  ")
		} else {
			branch.render(out, margin, rest+"└─ ", rest+"   ")
		}
	}
}
