package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/chain/contracts"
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
	Assumed   bool // see [codec.RawABI]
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
	visit   *visit
	assumed bool // an ABI was not the source's own
	loaded  int  // ABIs
	room    int  // bytes that may still be shown
}

// RawABI implements [actiondata.ABIs]. Saved accounts come without ABIs, so
// for them the token and multisig contracts are taken to be the standard ones.
func (c *codec) RawABI(_ context.Context, contract antelope.Name) ([]byte, error) {
	if standard := contracts.Builtin(c.visit.dialect(), contract); c.visit.Node == nil && standard != nil {
		c.assumed = true
		return standard.ABI, nil
	}
	if c.loaded++; c.loaded > limits.PageItems {
		return nil, fmt.Errorf("one page reads the ABIs of up to %d contracts", limits.PageItems)
	}
	return c.visit.Source.RawABI(contract)
}

func (v *visit) codec() *codec {
	c := &codec{visit: v, room: limits.DecodedData}
	c.Codec = actiondata.New(v.r.Context(), c)
	return c
}

func (v *visit) contents(c *codec, t *antelope.Transaction, work int64) contents {
	all := slices.Concat(t.ContextFreeActions, t.Actions)
	out := contents{More: len(all)}
	for i := 0; i < min(len(all), limits.PageActions) && c.room > 0; i++ {
		a := c.Decode(all[i:i+1], v.dialect())[0]
		c.room -= len(a.Data)
		out.Actions, out.More = append(out.Actions, action{a, v.withAuthorities(all[i], fields(a.Data))}), out.More-1
	}
	effects, err := rehearsal.Of(v.Source, v.fetchProposal, t.Actions, impact.Options{Work: work})
	for _, e := range effects {
		out.Effects = append(out.Effects, consequence{e.Proposal, v.impact(e.Report)})
	}
	out.Assumed, out.Unchecked = c.assumed, err
	return out
}

func (v *visit) fetchProposal(id proposals.ID) (*proposals.Proposal, error) {
	if v.Node == nil {
		return nil, errors.New("saved accounts do not hold the proposal " + id.String())
	}
	return v.proposals().Get(v.r.Context(), id)
}

func (v *visit) withAuthorities(a antelope.Action, all []field) []field {
	var authorities map[string]antelope.Authority
	data, err := v.dialect().Native(a)
	switch data := data.(type) {
	case *antelope.UpdateAuth:
		authorities = map[string]antelope.Authority{"auth": data.Authority}
	case *antelope.NewAccount:
		authorities = map[string]antelope.Authority{"owner": data.Owner, "active": data.Active}
	}
	for i, f := range all {
		if authority, ok := authorities[f.Name]; ok && err == nil {
			all[i].Threshold, all[i].Factors = authority.Threshold, v.factors(authority)
		}
	}
	return all
}

// fields gives an object's members in order. Anything else is one field.
func fields(data json.RawMessage) (all []field) {
	d := json.NewDecoder(bytes.NewReader(data))
	if open, _ := d.Token(); open != json.Delim('{') {
		return []field{{Name: "data", Value: fieldText(data)}}
	}
	for d.More() {
		token, _ := d.Token()
		name, _ := token.(string)
		var value json.RawMessage
		if d.Decode(&value) != nil {
			return []field{{Name: "data", Value: string(data)}}
		}
		all = append(all, field{Name: name, Value: fieldText(value)})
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
