package web

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

type pendingPage struct {
	NoNode    bool
	Proposer  antelope.Name
	Proposals listing[*proposalCard]
	Waiting   listing[*waitingCard]
	Next      string
}

type listing[T any] struct {
	List     []T
	Failures []error
	More     bool
}

type proposalCard struct {
	*proposals.Proposal
	Progress       proposals.Progress
	State, Heading string
	Levels         []levelProgress
	Delay          string
	Contents       contents
	Steps          []*step // on its own page only
	NodeURL        string
}

type levelProgress struct {
	proposals.LevelProgress
	Gauge  gauge
	Nested []levelProgress
}

type waitingCard struct {
	client.ScheduledTransaction
	Left     string
	Gauge    gauge
	Contents contents
}

// itemWork is each item's share of the work of a page that lists them, in two lists.
const itemWork = limits.RequestWork / (2 * limits.PageItems)

func (v *visit) proposals() proposals.Reader {
	return proposals.Reader{Client: v.Node, Dialect: v.dialect()}
}

func pending(v *visit) error {
	proposer, err := antelope.ParseName(strings.ToLower(strings.TrimSpace(v.form.Get("proposer"))))
	if err != nil {
		return err
	}
	query := url.Values{}
	if proposer != 0 {
		query.Set("proposer", proposer.String())
	}
	if v.posted() {
		v.redirect("/pending", query)
		return nil
	}
	p := pendingPage{NoNode: v.Node == nil, Proposer: proposer}
	if p.NoNode {
		return render(v, "pending", "Pending", p)
	}
	skip, err := strconv.Atoi(cmp.Or(v.form.Get("skip"), "0"))
	if err != nil || skip < 0 || skip > limits.PageSkip {
		return fmt.Errorf("the lists can skip from 0 to %d items; to see others, name their proposer", limits.PageSkip)
	}
	now, err := v.now()
	if err != nil {
		return err
	}
	c := v.rehearser()
	p.Proposals = list(v.proposalsBy(proposer), skip, func(p *proposals.Proposal) (*proposalCard, error) {
		return v.proposalCard(c, p, now, itemWork), nil
	})
	p.Waiting = list(v.Node.ScheduledTransactions(v.r.Context()), skip, func(s client.ScheduledTransaction) (*waitingCard, error) {
		return v.waitingCard(c, s, now)
	})
	if p.Proposals.More || p.Waiting.More {
		query.Set("skip", strconv.Itoa(skip+limits.PageItems))
		p.Next = address("/pending", query)
	}
	return render(v, "pending", "Pending", p)
}

// list makes one page of cards. An item that cannot be read takes a place too.
func list[Item, Card any](items iter.Seq2[Item, error], skip int, card func(Item) (Card, error)) (l listing[Card]) {
	for item, err := range items {
		skip--
		if skip >= 0 && err == nil {
			continue
		}
		if l.More = len(l.List)+len(l.Failures) == limits.PageItems; l.More {
			break
		}
		var made Card
		if err == nil {
			made, err = card(item)
		}
		if err != nil {
			l.Failures = append(l.Failures, err)
		} else {
			l.List = append(l.List, made)
		}
	}
	return l
}

// proposalsBy yields one proposer's proposals, or everyone's.
func (v *visit) proposalsBy(proposer antelope.Name) iter.Seq2[*proposals.Proposal, error] {
	ctx, reader := v.r.Context(), v.proposals()
	if proposer != 0 {
		return reader.By(ctx, proposer)
	}
	return func(yield func(*proposals.Proposal, error) bool) {
		for name, err := range reader.Proposers(ctx) {
			if err != nil {
				yield(nil, err)
				return
			}
			for p, err := range reader.By(ctx, name) {
				if !yield(p, err) {
					return
				}
			}
		}
	}
}

func proposal(v *visit) error {
	var id proposals.ID
	if err := id.Proposer.UnmarshalText([]byte(v.r.PathValue("proposer"))); err != nil {
		return err
	}
	if err := id.Name.UnmarshalText([]byte(v.r.PathValue("name"))); err != nil {
		return err
	}
	p, err := proposals.In(v.Source)(id)
	if errors.Is(err, proposals.ErrNotFound) {
		return &problem{http.StatusNotFound, "There is no proposal " + id.String(), errors.New("it may have been executed or cancelled")}
	} else if err != nil {
		return &problem{http.StatusBadGateway, "The proposal cannot be read", err}
	}
	now, err := v.now()
	if err != nil {
		return err
	}
	card := v.proposalCard(v.rehearser(), p, now, limits.RequestWork)
	card.Steps = v.verdict(explain.Proposal(v.Source.World(), &p.Transaction, p.Provided, p.Requested)).Steps
	withoutKeys(card.Steps)
	return render(v, "proposal", "Proposal "+id.String(), card)
}

// withoutKeys tidies the walk of a proposal, where only approvals count.
func withoutKeys(steps []*step) {
	for _, s := range steps {
		s.Below = slices.DeleteFunc(s.Below, func(below *step) bool { return below.Word.Icon == "key" })
		withoutKeys(s.Below)
		if s.Gauge != nil && len(s.Below) == 0 && s.State == stateNo {
			s.Gauge, s.Text = nil, "has not approved"
		}
	}
}

func (v *visit) proposalCard(c *rehearser, p *proposals.Proposal, now time.Time, work int64) *proposalCard {
	card := &proposalCard{
		Proposal: p, Progress: p.Progress(v.Source.World().Checker, now), Contents: c.proposal(p, work),
		State: stateUnknown, Heading: "Unknown", NodeURL: v.nodeURL(),
	}
	switch card.Progress.State {
	case proposals.Ready:
		card.State, card.Heading = ready(card.Contents.Outcome)
	case proposals.Waiting:
		card.State, card.Heading = stateWait, "Waiting for approvals"
	case proposals.TimeLocked:
		card.State, card.Heading = stateWait, "Approved, waiting out its delay"
	case proposals.Expired:
		card.State, card.Heading = stateNo, "Expired"
	case proposals.Refused:
		card.State, card.Heading = stateNo, "Cannot be executed"
	}
	card.Levels = gauged(card.Progress.Levels)
	if p.Transaction.DelaySec > 0 {
		card.Delay = words.Duration(p.Transaction.Delay())
	}
	return card
}

// ready gives the state and heading of a proposal that has its approvals.
func ready(rehearsed rehearsal.Outcome) (state, heading string) {
	switch rehearsed {
	case rehearsal.Executes:
		return stateYes, "Ready to execute"
	case rehearsal.Fails:
		return stateNo, "Approved, but it would fail"
	default:
		return stateUnknown, "Ready to execute, with unknown effects"
	}
}

func gauged(levels []proposals.LevelProgress) (all []levelProgress) {
	for _, l := range levels {
		all = append(all, levelProgress{l, progress(l.Reached, l.Threshold), gauged(l.Nested)})
	}
	return all
}

func (v *visit) waitingCard(c *rehearser, s client.ScheduledTransaction, now time.Time) (*waitingCard, error) {
	d := antelope.NewDecoder(s.Packed)
	t := d.Transaction()
	if err := d.Err(); err != nil {
		return nil, fmt.Errorf("the waiting transaction %s: %w", s.ID, err)
	}
	whole := max(0, s.DelayUntil.Time().Sub(s.Published.Time()))
	left := min(whole, max(0, s.DelayUntil.Time().Sub(now)))
	// A node does not check its authorization again, so a rehearsal of it could fail where it will not.
	o := c.options
	o.ReadOnly = errors.New("it is already waiting on the chain")
	rehearsed := rehearsal.Transaction(v.share(itemWork), &antelope.SignedTransaction{Transaction: t}, o)
	card := &waitingCard{ScheduledTransaction: s, Contents: c.contents(rehearsed)}
	if left >= time.Hour {
		card.Left = words.Duration(left.Round(time.Minute))
	} else if left >= time.Second {
		card.Left = words.Duration(left)
	}
	card.Gauge.Fill = percent(uint64(whole-left), uint64(whole))
	card.Gauge.Label = card.Gauge.Fill + " of its delay has passed"
	return card, nil
}
