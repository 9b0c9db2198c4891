// Package diagram draws accounts: their permission trees, each authority as
// weights against a threshold, their links, and who delegates to whom.
//
// It lays pictures out itself rather than through Graphviz, whose Go port
// compiles a WebAssembly module whenever a program that links it starts.
package diagram

import (
	"errors"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/words"
)

// ErrTooLarge matches the refusal of a picture that is past a limit.
var ErrTooLarge = errors.New("too large to draw")

// A Diagram is what a picture shows, apart from how it looks.
type Diagram struct {
	Accounts []*Account `json:"accounts"`

	// These are set if a check colours it.
	Verdict explain.Verdict `json:"verdict,omitempty"`
	Subject string          `json:"subject,omitempty"`
	Error   string          `json:"error,omitempty"`
}

// A Status says what is known of an account or a permission.
type Status string

// The statuses.
const (
	Present Status = "present"
	Missing Status = "missing" // it does not exist
	Unread  Status = "unknown" // it could not be read
)

// A Mark is how a check went for a permission or a factor.
type Mark string

// The marks. The zero Mark means that the check did not look at it.
const (
	Counted    Mark = "counted"
	NotCounted Mark = "not-counted"
	Doubtful   Mark = "unknown"
)

// An Account is drawn whole if it was asked for. Of one that is only delegated
// to, just the permissions that others name are drawn.
type Account struct {
	Name         antelope.Name `json:"name"`
	Status       Status        `json:"status"`
	Privileged   bool          `json:"privileged,omitempty"`
	LinksUnknown bool          `json:"links_unknown,omitempty"`
	Permissions  []*Permission `json:"permissions"`         // each parent before its children
	AnyLinks     []string      `json:"any_links,omitempty"` // the actions that have no minimum
	Hidden       int           `json:"hidden,omitzero"`     // permissions not drawn
}

// A Permission is a card in the picture.
type Permission struct {
	Name      antelope.Name `json:"name"`
	Under     antelope.Name `json:"under,omitzero"` // its nearest ancestor that is drawn
	Status    Status        `json:"status"`
	Threshold uint32        `json:"threshold,omitzero"`
	Factors   []Factor      `json:"factors,omitempty"` // heaviest first
	Links     []string      `json:"links,omitempty"`
	Mark      Mark          `json:"mark,omitempty"`
	Outcome   string        `json:"outcome,omitempty"` // the mark in a word or two, such as "1 of 2"

	depth  int
	folded bool // its members are too many to draw
}

// A Factor is a row of a card.
type Factor struct {
	Kind   string             `json:"kind"` // "key", "level", "code" or "wait"
	Label  string             `json:"label"`
	Weight uint16             `json:"weight"`
	Key    antelope.PublicKey `json:"key,omitzero"`
	Level  antelope.Level     `json:"level,omitzero"`
	Mark   Mark               `json:"mark,omitempty"`
	Cycle  bool               `json:"cycle,omitempty"` // its permission leads back to this card

	member words.Member
	full   string // the label before it was shortened
}

// A Format is a kind of picture.
type Format string

// The formats.
const (
	SVG     Format = "svg"
	PNG     Format = "png"
	DOT     Format = "dot"
	Mermaid Format = "mermaid"
)

// ParseFormat reads a format's name, or the extension that its files have.
func ParseFormat(text string) (Format, error) {
	switch f := Format(strings.ToLower(strings.TrimSpace(text))); f {
	case SVG, PNG, DOT, Mermaid:
		return f, nil
	case "gv":
		return DOT, nil
	case "mmd":
		return Mermaid, nil
	}
	return "", fmt.Errorf("%q is not a format: choose svg, png, dot or mermaid", text)
}

// MediaType returns the format's Content-Type.
func (f Format) MediaType() string {
	return map[Format]string{
		SVG: "image/svg+xml", PNG: "image/png", DOT: "text/vnd.graphviz; charset=utf-8", Mermaid: "text/plain; charset=utf-8",
	}[f]
}

// A Rasterizer turns a scene into a PNG. Callers bring one from package raster,
// so that a program that draws no PNG links no fonts.
type Rasterizer func(*Scene) ([]byte, error)

// Draw returns the picture. If png is nil, the PNG format is refused.
func (d *Diagram) Draw(f Format, png Rasterizer) ([]byte, error) {
	switch {
	case f == DOT:
		return d.dot(), nil
	case f == Mermaid:
		return d.mermaid(), nil
	case f == PNG && png == nil:
		return nil, errors.New("this server draws no PNG; ask for svg")
	}
	s, err := d.compose()
	if err != nil {
		return nil, err
	}
	if f == PNG {
		return png(s)
	}
	return s.svg(), nil
}

// A delegation is a factor that names a permission in the diagram.
type delegation struct {
	from, to place
	factor   *Factor
	row      int // the factor's, in its card
}

// A place is a card, by index.
type place struct{ account, permission int }

func (d *Diagram) delegations() []delegation {
	places := map[antelope.Level]place{}
	for i, a := range d.Accounts {
		for j, p := range a.Permissions {
			places[antelope.Level{Actor: a.Name, Permission: p.Name}] = place{i, j}
		}
	}
	var out []delegation
	for i, a := range d.Accounts {
		for j, p := range a.Permissions {
			for k, f := range p.Factors {
				if to, ok := places[f.Level]; ok {
					out = append(out, delegation{place{i, j}, to, &p.Factors[k], k})
				}
			}
		}
	}
	return out
}

// heading is the verdict in a line, or "" without a check.
func (d *Diagram) heading() string {
	if d.Verdict == "" {
		return ""
	}
	return words.Capital(string(d.Verdict)) + ": " + d.Subject
}

func (d *Diagram) mark() Mark {
	return map[explain.Verdict]Mark{explain.Authorized: Counted, explain.Refused: NotCounted, explain.Unknown: Doubtful}[d.Verdict]
}

// remark is what stands beside an account's name.
func (a *Account) remark() string {
	var parts []string
	if a.Status != Present {
		parts = append(parts, a.Status.remark())
	}
	if a.Privileged {
		parts = append(parts, "privileged")
	}
	if a.LinksUnknown {
		parts = append(parts, "links unknown")
	}
	if a.Hidden > 0 {
		parts = append(parts, words.Count(a.Hidden, "other permission"))
	}
	return strings.Join(parts, ", ")
}

// label is the name and its remark, for formats that have one text for both.
func (a *Account) label() string {
	if remark := a.remark(); remark != "" {
		return a.Name.String() + " (" + remark + ")"
	}
	return a.Name.String()
}

func (s Status) remark() string {
	return map[Status]string{Missing: "does not exist", Unread: "could not be read"}[s]
}

// remark is what stands beside a permission's name.
func (p *Permission) remark(a *Account) string {
	switch {
	case p.Outcome != "":
		return p.Outcome
	case p.folded:
		return fmt.Sprintf("needs %d; members not drawn", p.Threshold)
	case p.Status == Present:
		return fmt.Sprintf("needs %d", p.Threshold)
	case a.Status == Present:
		return p.Status.remark()
	}
	return ""
}

// sign is a mark for formats that have only text.
func (m Mark) sign() string {
	return map[Mark]string{Counted: "✓ ", NotCounted: "✗ ", Doubtful: "? "}[m]
}

// inks returns a mark's strong colour and its tint.
func (m Mark) inks() (strong, tint Ink) {
	switch m {
	case Counted:
		return inkYes, inkYesTint
	case NotCounted:
		return inkNo, inkNoTint
	case Doubtful:
		return inkUnknown, inkUnknownTint
	}
	return inkBorder, inkHead
}
