package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

// contents are a rehearsal, laid out.
type contents struct {
	*rehearsal.Report
	Verdicts []report.Verdict
	Tone     report.Tone // the gravest of theirs
	Parts    []part
	Actions  []action
	More     int // actions that are not shown
}

type part struct {
	report.Part
	Impact   *impactView
	Remarks  []report.Remark
	Balances []balance
	RAM      []string
	Rows     []row
	MoreRows int
}

type balance struct {
	rehearsal.Balance
	Movement string
	Falls    bool
}

type row struct {
	Title  string
	Fields []field
}

type action struct {
	*rehearsal.Action
	Fields        []field
	Inline, Later []action
	LaterTitle    string
}

type field struct {
	Name, Value, Was string
	// An authority in a native action is shown as these.
	Threshold uint32
	Factors   []factor
}

// Long reports whether the value is folded away at first.
func (f field) Long() bool { return len(f.Value)+len(f.Was) > 2000 }

// A rehearser lays out the rehearsals of one page, within a bound on them all.
type rehearser struct {
	*visit
	options rehearsal.Options
	started time.Time
	room    int // bytes that may still be shown
}

func (v *visit) rehearser() *rehearser {
	return &rehearser{v, rehearsal.Options{Codec: actiondata.OfSource(v.Source)}, time.Now(), limits.DecodedData}
}

// share gives the source with a budget of its own.
func (v *visit) share(work int64) *source.Source { return v.Source.For(v.r.Context(), work) }

func (r *rehearser) proposal(p *proposals.Proposal, work int64) contents {
	if time.Since(r.started) > limits.PageRehearsalTime {
		r.options.ReadOnly = errors.New("the list ran out of time; the proposal's own page runs it")
	}
	return r.contents(rehearsal.Proposal(r.share(work), p, r.options))
}

func (r *rehearser) contents(rehearsed *rehearsal.Report) contents {
	out := contents{Report: rehearsed, Verdicts: report.Verdicts(rehearsed), Tone: report.Plain}
	for _, v := range out.Verdicts {
		out.Tone = gravest(out.Tone, v.Tone)
	}
	for _, p := range report.Parts(rehearsed) {
		out.Parts = append(out.Parts, r.part(p))
	}
	left := limits.PageActions
	out.Actions = r.actions(rehearsed.Actions, &left)
	out.More = max(-left, 0)
	return out
}

func gravest(a, b report.Tone) report.Tone {
	rising := []report.Tone{report.Plain, report.Grave, report.Unsure, report.Bad}
	return rising[max(slices.Index(rising, a), slices.Index(rising, b))]
}

func (r *rehearser) part(p report.Part) part {
	out := part{Part: p, Impact: r.impact(p.Impact), Remarks: report.Remarks(p.Result), MoreRows: p.MoreRows}
	if caveat := report.Caveat(p.Result); caveat.Text != "" {
		out.Remarks = append(out.Remarks, caveat)
	}
	for _, b := range p.Balances {
		out.Balances = append(out.Balances, balance{b, report.Movement(b), b.After.Amount < b.Before.Amount})
	}
	for _, ram := range p.RAM {
		out.RAM = append(out.RAM, ram.Account.String()+" "+words.Sentence(report.RAMText(ram)))
	}
	for i, changed := range p.Rows {
		if i >= limits.PageItems || r.room <= 0 {
			out.MoreRows++
			continue
		}
		out.Rows = append(out.Rows, row{report.RowTitle(changed), r.fields(report.RowFields(changed), nil)})
	}
	return out
}

// actions counts each off left, and shows none once that is used up.
func (r *rehearser) actions(all []*rehearsal.Action, left *int) (shown []action) {
	for _, a := range all {
		if r.room <= 0 {
			*left = min(*left, 0)
		}
		*left--
		fits := *left >= 0
		one := action{Action: a, LaterTitle: words.Capital(report.LaterTitle(a))}
		if fits {
			one.Fields = r.fields(report.ActionFields(a), r.authorities(rehearsal.Packed(a)))
		}
		one.Inline = r.actions(a.Inline, left)
		one.Later = r.actions(a.Later, left)
		if fits {
			shown = append(shown, one)
		}
	}
	return shown
}

// authorities gives those of a native action by their fields' names.
func (r *rehearser) authorities(a antelope.Action) map[string]antelope.Authority {
	data, err := r.dialect().Native(a)
	if err != nil {
		return nil
	}
	switch data := data.(type) {
	case *antelope.UpdateAuth:
		return map[string]antelope.Authority{"auth": data.Authority}
	case *antelope.NewAccount:
		return map[string]antelope.Authority{"owner": data.Owner, "active": data.Active}
	}
	return nil
}

func (r *rehearser) fields(decoded []report.Field, authorities map[string]antelope.Authority) (all []field) {
	for _, f := range decoded {
		shown := field{Name: cmp.Or(f.Name, "data"), Value: fieldText(f.Value), Was: fieldText(f.Was)}
		if authority, ok := authorities[f.Name]; ok {
			shown.Threshold, shown.Factors = authority.Threshold, r.factors(authority)
		}
		all, r.room = append(all, shown), r.room-len(shown.Value)-len(shown.Was)
	}
	return all
}

// fieldText gives a string without its quotes, and indents what is too long for a line and short enough to read.
func fieldText(value string) string {
	const line, readable = 60, 8 << 10
	var text string
	if strings.HasPrefix(value, `"`) && json.Unmarshal([]byte(value), &text) == nil {
		return text
	}
	var out bytes.Buffer
	if len(value) > line && len(value) < readable && json.Indent(&out, []byte(value), "", "  ") == nil && out.Len() < 4*len(value) {
		return out.String()
	}
	return value
}
