package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// contents are a transaction's actions, and what they would do to permissions.
type contents struct {
	Actions   []action
	More      int
	Inexact   bool // some data was left out for want of an ABI
	Assumed   bool // see [actiondata.OfSource]
	Effects   []consequence
	Unchecked error // why Effects may not be all
}

type action struct {
	actiondata.Action
	Fields []field
}

type field struct {
	Name, Value string
	// An authority in a native action is shown as these.
	Threshold uint32
	Factors   []factor
}

// Long reports whether the value is folded away at first, as a contract's code should be.
func (f field) Long() bool { return len(f.Value) > 2000 }

type consequence struct {
	Proposal *proposals.ID // nil if it happens with the transaction itself
	Impact   *impactView
}

// A codec decodes the actions of one page, within a bound on them all.
type codec struct {
	*actiondata.Codec
	room int // bytes that may still be shown
}

func (v *visit) codec() *codec { return &codec{actiondata.OfSource(v.Source), limits.DecodedData} }

func (v *visit) contents(c *codec, t *antelope.Transaction, proposed bool, work int64) contents {
	all := slices.Concat(t.ContextFreeActions, t.Actions)
	out := contents{More: len(all)}
	for i := 0; i < min(len(all), limits.PageActions) && c.room > 0; i++ {
		a := c.Decode(all[i:i+1], v.dialect())[0]
		c.room -= len(a.Data)
		out.Actions, out.More = append(out.Actions, action{a, v.fields(all[i], a.Fields())}), out.More-1
	}
	effects, err := rehearsal.Of(v.Source.World().Limit(work), t, rehearsal.Options{Fetch: v.fetchProposal, Proposed: proposed})
	for _, e := range effects {
		out.Effects = append(out.Effects, consequence{e.Proposal, v.impact(e.Report)})
	}
	out.Assumed, out.Unchecked = c.Assumed, err
	return out
}

func (v *visit) fetchProposal(id proposals.ID) (*proposals.Proposal, error) {
	if v.Node == nil {
		return nil, errors.New("saved accounts do not hold the proposal " + id.String())
	}
	return v.proposals().Get(v.r.Context(), id)
}

// fields shows an action's decoded data, and the authorities of a native one as their factors.
func (v *visit) fields(a antelope.Action, decoded []actiondata.Field) (all []field) {
	var authorities map[string]antelope.Authority
	data, err := v.dialect().Native(a)
	switch data := data.(type) {
	case *antelope.UpdateAuth:
		authorities = map[string]antelope.Authority{"auth": data.Authority}
	case *antelope.NewAccount:
		authorities = map[string]antelope.Authority{"owner": data.Owner, "active": data.Active}
	}
	for i, f := range decoded {
		all = append(all, field{Name: cmp.Or(f.Name, "data"), Value: fieldText(f.Value)})
		if authority, ok := authorities[f.Name]; ok && err == nil {
			all[i].Threshold, all[i].Factors = authority.Threshold, v.factors(authority)
		}
	}
	return all
}

// fieldText gives a string without its quotes, and indents what is too long for a line and short enough to read.
func fieldText(value json.RawMessage) string {
	const line, readable = 60, 8 << 10
	var text string
	if value[0] == '"' && json.Unmarshal(value, &text) == nil {
		return text
	}
	var out bytes.Buffer
	if len(value) > line && len(value) < readable && json.Indent(&out, value, "", "  ") == nil && out.Len() < 4*len(value) {
		return out.String()
	}
	return string(value)
}
