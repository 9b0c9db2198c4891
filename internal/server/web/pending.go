package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source/proposals"
)

type pendingPage struct {
	NoNode    bool
	Query     proposals.Query
	Title     string
	Proposals *proposalList
	Waiting   *waitingList // nil if the proposals are filtered
	Next      string
}

type proposalList struct {
	*proposals.Selection
	Cards []*proposalCard
	More  int
}

// FirstExpired returns as many of the expired ones as a page has room for.
func (l *proposalList) FirstExpired() []proposals.ID {
	first, _ := firstOf(l.Expired, limits.PageNames)
	return first
}

type waitingList struct {
	Cards    []*waitingCard
	Failures []error
	More     bool
}

type waitingCard struct {
	client.ScheduledTransaction
	Left     string
	Gauge    gauge
	Contents contents
}

// itemWork is each item's share of the work of a page that lists them, in two lists.
const itemWork = limits.RequestWork / (2 * limits.PageItems)

func pending(v *visit) error {
	q, query, err := v.pendingQuery()
	if err != nil {
		return err
	}
	if v.posted() {
		v.redirect("/pending", query)
		return nil
	}
	p := pendingPage{NoNode: v.Node == nil, Query: q}
	if p.NoNode {
		return render(v, "pending", "Pending", p)
	}
	skip, err := strconv.Atoi(cmp.Or(v.form.Get("skip"), "0"))
	if err != nil || skip < 0 || skip > limits.PageSkip {
		return fmt.Errorf("the lists can skip from 0 to %d items; to see others, name their proposer", limits.PageSkip)
	}
	if p.Proposals, err = v.proposalList(q, skip, limits.PageItems); err != nil {
		return err
	}
	p.Title = report.SelectionTitle(q, p.Proposals.Selection)
	if len(query) == 0 {
		if p.Waiting, err = v.waitingList(skip); err != nil {
			return err
		}
	}
	if p.Proposals.More > 0 || p.Waiting != nil && p.Waiting.More {
		query.Set("skip", strconv.Itoa(skip+limits.PageItems))
		p.Next = address("/pending", query)
	}
	return render(v, "pending", p.Title, p)
}

// pendingQuery reads the filters, and gives them back as a URL has them.
func (v *visit) pendingQuery() (q proposals.Query, query url.Values, err error) {
	query = url.Values{}
	if text := v.typedName("for"); text != "" {
		if q.For, err = proposals.ParseSigner(text); err != nil {
			return q, nil, err
		}
		query.Set("for", q.For.String())
	}
	if q.Proposer, err = antelope.ParseName(v.typedName("proposer")); q.Proposer != 0 {
		query.Set("proposer", q.Proposer.String())
	}
	return q, query, err
}

// typedName allows for a phone's keyboard, which adds capitals and spaces.
func (v *visit) typedName(field string) string {
	return strings.ToLower(strings.TrimSpace(v.form.Get(field)))
}

// proposalList searches, and rehearses up to most of the proposals after those skipped.
func (v *visit) proposalList(q proposals.Query, skip, most int) (*proposalList, error) {
	ctx, cancel := context.WithTimeout(v.r.Context(), limits.PageSearchTime)
	defer cancel()
	found, err := proposals.Select(v.Source.World(), v.Source.For(ctx, itemWork).Proposals, q)
	if err != nil {
		return nil, err
	}
	shown, more := firstOf(found.Live[min(skip, len(found.Live)):], most)
	list, r := &proposalList{Selection: found, More: more}, v.rehearser()
	for _, s := range shown {
		list.Cards = append(list.Cards, newProposalCard(s, r.proposal(s.Proposal, itemWork), found.Now))
	}
	return list, nil
}

// waitingList makes one page of cards. A transaction that cannot be read takes a place too.
func (v *visit) waitingList(skip int) (*waitingList, error) {
	now, err := v.now()
	if err != nil {
		return nil, err
	}
	list, r := &waitingList{}, v.rehearser()
	for s, err := range v.Node.ScheduledTransactions(v.r.Context()) {
		skip--
		if skip >= 0 && err == nil {
			continue
		}
		if list.More = len(list.Cards)+len(list.Failures) == limits.PageItems; list.More {
			break
		}
		var card *waitingCard
		if err == nil {
			card, err = r.waitingCard(s, now)
		}
		if err != nil {
			list.Failures = append(list.Failures, err)
		} else {
			list.Cards = append(list.Cards, card)
		}
	}
	return list, nil
}

func (r *rehearser) waitingCard(s client.ScheduledTransaction, now time.Time) (*waitingCard, error) {
	d := antelope.NewDecoder(s.Packed)
	t := d.Transaction()
	if err := d.Err(); err != nil {
		return nil, fmt.Errorf("the waiting transaction %s: %w", s.ID, err)
	}
	whole := max(0, s.DelayUntil.Time().Sub(s.Published.Time()))
	left := min(whole, max(0, s.DelayUntil.Time().Sub(now)))
	// A node does not check its authorization again, so a rehearsal of it could fail where it will not.
	o := r.options
	o.ReadOnly = errors.New("it is already waiting on the chain")
	rehearsed := rehearsal.Transaction(r.share(itemWork), &antelope.SignedTransaction{Transaction: t}, o)
	card := &waitingCard{ScheduledTransaction: s, Contents: r.contents(rehearsed)}
	if left >= time.Second {
		card.Left = report.TimeLeft(left)
	}
	card.Gauge.Fill = percent(uint64(whole-left), uint64(whole))
	card.Gauge.Label = card.Gauge.Fill + " of its delay has passed"
	return card, nil
}
