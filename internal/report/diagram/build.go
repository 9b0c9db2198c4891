package diagram

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// Options say what a diagram holds.
type Options struct {
	Depth     int             // hops of delegation to follow
	Check     *explain.Report // colours the diagram, and adds the accounts that it declares; may be nil
	ForPeople bool            // shorten keys and spell them as the source does
	// MostMembers, if set, is the most members of one permission that delegation is followed to.
	MostMembers int
}

type builder struct {
	Options
	src     *source.Source
	entries []*entry
	byName  map[antelope.Name]*entry
	rows    int
	levels  []antelope.Level // those shown, in order
}

// An entry is an account and the permissions of it to draw.
type entry struct {
	name    antelope.Name
	account *authz.Account
	err     error
	whole   bool
	shown   map[antelope.Name]bool
}

// Build makes the diagram of some accounts and those that they delegate to.
// A named account that is missing or cannot be read is an error.
func Build(src *source.Source, names []antelope.Name, o Options) (*Diagram, error) {
	tooLarge := fmt.Errorf("%w: a picture holds up to %d accounts and %d rows; name fewer accounts, or lower the depth",
		ErrTooLarge, limits.GraphAccounts, limits.GraphRows)
	if len(names) > limits.GraphAccounts {
		return nil, tooLarge
	}
	if o.Depth > 0 {
		src.Prefetch(names...)
	}
	b := &builder{Options: o, src: src, byName: map[antelope.Name]*entry{}}
	for _, name := range names {
		if _, err := src.World().Existing(name); err != nil {
			return nil, err
		}
		b.showWhole(b.entry(name))
	}
	if o.Check != nil {
		for _, root := range o.Check.Tree {
			e := b.entry(root.Level.Actor)
			if len(names) == 0 && e.account != nil {
				b.showWhole(e)
			}
			b.show(e, root.Level.Permission)
		}
	}
	full := func() bool { return len(b.entries) > limits.GraphAccounts || b.rows > limits.GraphRows }
	for layer := range analysis.Outwards(b.levels, o.Depth, b.followed) {
		for _, level := range layer {
			if full() {
				return nil, tooLarge
			}
			b.show(b.entry(level.Actor), level.Permission)
		}
	}
	if full() {
		return nil, tooLarge
	}
	if len(b.entries) == 0 {
		return nil, errors.New("there are no accounts to draw")
	}

	d := &Diagram{}
	for _, e := range b.entries {
		d.Accounts = append(d.Accounts, b.account(e))
	}
	d.markCycles()
	if o.Check != nil {
		d.colour(o.Check)
	}
	return d, nil
}

func (b *builder) folds(level antelope.Level) bool {
	return b.MostMembers > 0 && len(b.src.World().Delegates(level)) > b.MostMembers
}

func (b *builder) followed(level antelope.Level) []antelope.Level {
	if b.folds(level) {
		return nil
	}
	return b.src.World().Delegates(level)
}

func (b *builder) entry(name antelope.Name) *entry {
	e := b.byName[name]
	if e == nil {
		e = &entry{name: name, shown: map[antelope.Name]bool{}}
		e.account, e.err = b.src.Account(name)
		b.byName[name], b.entries = e, append(b.entries, e)
	}
	return e
}

func (b *builder) showWhole(e *entry) {
	if e.whole {
		return
	}
	e.whole = true
	b.rows += len(e.account.Links)
	for _, p := range e.account.Permissions {
		b.show(e, p.Name)
	}
}

func (b *builder) show(e *entry, permission antelope.Name) {
	if e.shown[permission] {
		return
	}
	e.shown[permission] = true
	b.levels = append(b.levels, antelope.Level{Actor: e.name, Permission: permission})
	b.rows++
	if p := e.account.Permission(permission); p != nil {
		b.rows += len(p.Authority.Keys) + len(p.Authority.Accounts) + len(p.Authority.Waits)
	}
}

func (b *builder) account(e *entry) *Account {
	a := &Account{Name: e.name, Status: Present}
	links := map[antelope.Name][]string{}
	switch {
	case e.err != nil:
		a.Status = Unread
	case e.account == nil:
		a.Status = Missing
	case e.whole:
		for _, l := range e.account.Links {
			links[l.Permission] = append(links[l.Permission], l.Target())
		}
		a.AnyLinks, a.LinksUnknown = links[b.src.Rules().Dialect.Any()], !b.src.LinksKnown(e.name)
	}
	if e.account != nil {
		a.Privileged, a.Hidden = e.account.Privileged, len(e.account.Permissions)
	}

	children := map[antelope.Name][]*Permission{}
	for name := range e.shown {
		card := &Permission{Name: name, Status: Missing, Links: links[name]}
		if e.err != nil {
			card.Status = Unread
		}
		if p := e.account.Permission(name); p != nil {
			a.Hidden--
			card.Status, card.Threshold, card.Factors = Present, p.Authority.Threshold, b.factors(p.Authority)
			card.folded = b.folds(antelope.Level{Actor: e.name, Permission: name})
			for card.Under = p.Parent; card.Under != 0 && !e.shown[card.Under]; {
				card.Under = e.account.Permission(card.Under).Parent
			}
		}
		children[card.Under] = append(children[card.Under], card)
	}
	var place func(under antelope.Name, depth int)
	place = func(under antelope.Name, depth int) {
		slices.SortFunc(children[under], func(p, q *Permission) int {
			// Permissions that do not exist come last.
			return cmp.Or(cmp.Compare(q.Status, p.Status), cmp.Compare(p.Name, q.Name))
		})
		for _, card := range children[under] {
			card.depth, a.Permissions = depth, append(a.Permissions, card)
			place(card.Name, depth+1)
		}
	}
	place(0, 0)
	return a
}

func (b *builder) factors(a antelope.Authority) []Factor {
	var factors []Factor
	for _, m := range words.HeaviestFirst(a) {
		f := Factor{Kind: "level", Weight: m.Weight, Key: m.Key, Level: m.Level, member: m.Member, Label: m.Text(b.keyLabel)}
		switch {
		case !m.Key.IsZero():
			f.Kind = "key"
			if b.ForPeople {
				f.full = b.src.KeyText(m.Key)
			}
		case m.WaitSec > 0:
			f.Kind = "wait"
		case m.Level.Permission == b.src.Rules().Dialect.Code():
			f.Kind = "code"
		}
		factors = append(factors, f)
	}
	return factors
}

func (b *builder) keyLabel(key antelope.PublicKey) string {
	if !b.ForPeople {
		return cmp.Or(b.src.KeyName(key), key.String())
	}
	const widest = 32 // characters that a card has room for
	if label := []rune(b.src.ShortKey(key)); len(label) > widest {
		return string(label[:widest-1]) + "…"
	}
	return b.src.ShortKey(key)
}
