package question

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report/diagram"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// A Graph is the input of "topi graph". If any field of Check is set, that
// check colours the picture.
type Graph struct {
	Check
	Accounts []string `json:"accounts"` // none: those of the check, or else all
	Depth    *int     `json:"depth"`    // hops of delegation to follow; by default as many as a node does
}

// Run builds the diagram. An error means bad input.
func (g Graph) Run(src *source.Source, o Options) (*diagram.Diagram, error) {
	names, err := words.ParseNames(words.Split(g.Accounts...))
	if err != nil {
		return nil, err
	}
	options := diagram.Options{Depth: src.World().Rules().AuthorityDepth, ForPeople: o.ForPeople}
	if g.Depth != nil {
		if options.Depth = *g.Depth; options.Depth < 0 {
			return nil, errors.New("the depth cannot be negative")
		}
	}
	if g.Asked() {
		if g.Permission == "" && len(g.Transaction) == 0 && len(names) > 0 {
			g.Permission = antelope.Level{Actor: names[0], Permission: antelope.Active}.String()
		}
		if options.Check, err = g.Check.Run(src, o); err != nil {
			return nil, err
		}
	} else if len(names) == 0 {
		if names, err = src.Names(0, limits.GraphAccounts+1); err != nil {
			return nil, fmt.Errorf("name the accounts to draw: %w", err)
		}
	}
	return diagram.Build(src, names, options)
}
