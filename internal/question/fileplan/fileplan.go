// Package fileplan plans a permission file against the chain that it is meant for.
package fileplan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/rotation"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// A Target is a file and the chain that it is planned against.
type Target struct {
	Source *source.Source // as the file sees it
	// Development is set for a chain on this machine whose system account anyone can sign for.
	Development bool
	// Rotation is set if the file was made by replacing a key.
	Rotation *rotation.Rotation

	base *source.Source // with its own names for keys
	file *permfile.File
}

// NewTarget refuses a chain that the file is not meant for. node serves src, and is nil for saved accounts.
func NewTarget(src *source.Source, node *client.Client, file *permfile.File) (*Target, error) {
	if len(file.Accounts) == 0 {
		return nil, errors.New("the file has no accounts to plan for")
	}
	return newTarget(src, node, file)
}

func newTarget(src *source.Source, node *client.Client, file *permfile.File) (*Target, error) {
	t := &Target{Source: src.ForFile(file), base: src, file: file}
	if node == nil {
		return t, nil
	}
	w, id := src.World(), src.ID()
	system := antelope.Level{Actor: w.Dialect.System(), Permission: antelope.Active}
	if id == (antelope.Checksum256{}) {
		_, cause := w.Account(system.Actor)
		return nil, cmp.Or(errors.Unwrap(cause), fmt.Errorf("%s does not say which chain it serves", node.URL()))
	}
	t.Development = source.IsDevelopment(node.URL(), id) &&
		w.CheckLevel(system, authz.Evidence{Keys: []antelope.PublicKey{antelope.DevelopmentKey().Public()}}) == nil
	switch throwaways := file.Throwaways(); {
	case file.DialectOr(w.Dialect).System() != system.Actor:
		return nil, fmt.Errorf("the file is in the %s dialect, and %s in the %s dialect", file.Dialect, node.URL(), w.Dialect)
	case t.Development:
	case file.Chain != (antelope.Checksum256{}) && file.Chain != id:
		return nil, fmt.Errorf("the file is for the chain %s, and %s serves %s", publicchain.Name(file.Chain), node.URL(), publicchain.Name(id))
	case len(throwaways) > 0:
		return nil, fmt.Errorf("anyone can sign with a throw-away key, and %s is not a development chain\nGive each a public key under \"keys\": %s",
			node.URL(), words.And(words.Each(throwaways, func(k permfile.Key) string { return k.Name })))
	}
	return t, nil
}

// Plan is [plan.Make] with the target's RAM, held to the file's invariants and tests, and with
// notes on what the chain's contracts will make of it and on the kind of chain.
func (t *Target) Plan(o plan.Options) (*plan.Plan, error) {
	wanted := make([]plan.Wanted, len(t.file.Accounts))
	for i, a := range t.file.Accounts {
		wanted[i] = plan.Wanted{Account: a.Account, Creator: a.Creator, LinksUnknown: a.LinksUnknown}
	}
	o.RAM, o.Line = t.Source, t.file.Lines.Of
	p, err := plan.Make(t.Source.World(), wanted, o)
	if err != nil {
		return nil, err
	}
	t.gate(p)
	p.Notes = append(p.Notes, t.halfReplaced()...)
	if t.Rotation != nil {
		t.addRotation(p)
	}
	if len(plan.Changed(p)) == 0 {
		return p, nil
	}
	if p.Impact != nil {
		p.Impact.Warnings = append(p.Impact.Warnings, t.substitutions(p)...)
	}
	p.Notes = append(p.Notes, t.contractNotes(p)...)
	if !t.Development && len(t.file.Throwaways()) > 0 {
		p.Notes = append(p.Notes, "The file has throw-away keys, so it can be applied only to a development chain.")
	}
	return p, nil
}

// contractNotes warns of new links that govern nothing, and of names that the system contract will refuse.
func (t *Target) contractNotes(p *plan.Plan) (notes []string) {
	warn := func(note string) {
		if note != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	for _, d := range p.Differences {
		if d.NewLink != nil {
			warn(t.Source.IdleLink(d.NewLink.Contract, d.NewLink.Action))
		}
	}
	for _, transaction := range p.Transactions {
		for _, s := range transaction.Steps {
			if data, ok := s.Arguments.(*antelope.NewAccount); ok {
				warn(t.Source.BarredName(data.Creator, data.Name))
			}
		}
	}
	return notes
}
