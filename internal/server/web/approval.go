package web

import (
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

// An approval is the way to approve a proposal, as one of the levels that it asks.
type approval struct {
	Tone    report.Tone // of what is known about the proposal
	Doubts  []string    // what the rehearsal's verdict does not say
	Choices []choice
	More    int

	As    antelope.Level // empty until one is chosen
	URL   string
	Given bool // As has approved
	Again bool // its earlier approval was invalidated, and must be withdrawn first
	// Of these two, one is set if As can approve.
	Request  *request
	Together *signing // who must sign, where no one key is enough
}

type choice struct {
	Level antelope.Level
	URL   string
}

// Guarded reports whether the reader must ask to see the code.
func (a *approval) Guarded() bool { return a.Tone == report.Bad || a.Tone == report.Unsure }

func (v *visit) approval(card *proposalCard) (a *approval, err error) {
	p := card.Proposal
	a = &approval{Tone: card.Contents.Tone, Doubts: v.doubts(card)}
	if len(a.Doubts) > 0 {
		a.Tone = gravest(a.Tone, report.Unsure)
	}
	lacking := p.Lacking()
	if text := v.typedName("as"); text != "" {
		if a.As, err = words.ParseLevel(text); err != nil {
			return nil, fmt.Errorf("the level to approve as: %w", err)
		}
	} else if len(lacking) == 1 {
		a.As = lacking[0]
	}
	others := slices.DeleteFunc(slices.Clone(lacking), func(l antelope.Level) bool { return l == a.As })
	others, a.More = firstOf(others, limits.PageSigners)
	for _, level := range others {
		a.Choices = append(a.Choices, choice{level, pinnedURL(p, level)})
	}
	a.URL, a.Given, a.Again = pinnedURL(p, a.As), slices.Contains(p.Provided, a.As), slices.Contains(p.Voided, a.As)
	if !slices.Contains(lacking, a.As) {
		return a, nil
	}
	b := proposals.Builder{Dialect: v.dialect(), Authorization: []antelope.Level{a.As}}
	trx := &antelope.SignedTransaction{}
	if a.Again {
		trx.Actions = append(trx.Actions, b.Unapprove(p.ID, a.As))
	}
	trx.Actions = append(trx.Actions, b.Approve(p, a.As))
	if a.Together = v.together(&trx.Transaction, a.As); a.Together != nil {
		return a, nil
	}
	r := esr.ForAction(v.Source.ID(), trx.Actions[0])
	if a.Again { // with no header, which the wallet then fills in
		if r, err = esr.ForTransaction(v.Source.ID(), trx); err != nil {
			return nil, err
		}
		r.Broadcast = true
	}
	a.Request = newRequest(r)
	return a, nil
}

// doubts lists, as clauses, why the page may not tell all that a signer must know.
func (v *visit) doubts(card *proposalCard) (all []string) {
	if card.Progress.State == proposals.Unknown {
		all = append(all, card.Progress.Reason)
	}
	if n := card.Contents.More; n > 0 {
		all = append(all, fmt.Sprintf("this page leaves out %s of its actions, which 'topi multisig review' shows", words.Number(n)))
	}
	if stale := v.Source.Staleness(); stale != "" {
		all = append(all, stale)
	}
	return all
}
