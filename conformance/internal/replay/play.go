// Package replay plays recorded cases against a node, and finds where its
// answers differ from those of nodeos.
package replay

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/topi-auth/topi/conformance/internal/cases"
	"github.com/topi-auth/topi/conformance/internal/node"
	"github.com/topi-auth/topi/conformance/internal/wire"
)

// Target is the node under test.
type Target struct {
	URL   node.URL
	Sleep func(time.Duration) // lets that much of the chain's time pass
}

// Difference is an answer that contradicts the recording.
type Difference struct {
	Place  cases.Place
	Detail string
}

func (d *Difference) Error() string { return fmt.Sprintf("%v: %s", d.Place, d.Detail) }

// Play plays a case up to its first [Difference] or other failure, since the
// later steps would meet another state. It returns how many steps matched.
func (t Target) Play(ctx context.Context, c cases.Case) (matched int, err error) {
	head, err := t.URL.Head(ctx)
	if err != nil {
		return 0, fmt.Errorf("%v: %w", c.Place, err)
	}
	p := player{url: t.URL, head: head, start: c.Place, labelled: cases.Labelled{}}
	for i, step := range c.Steps {
		if step.Sleep > 0 {
			t.Sleep(time.Duration(step.Sleep * float64(time.Second)))
			continue
		}
		reply, err := p.send(ctx, step)
		if err != nil {
			return i, fmt.Errorf("%v: %w", step.Place, err)
		}
		err = compare(reply, *step.Want)
		if err != nil {
			return i, differenceAt(step, reply, err)
		}
	}
	return len(c.Steps), nil
}

func differenceAt(step cases.Step, reply node.Reply, mismatch error) *Difference {
	detail := fmt.Sprintf("%v\n\tin %v", mismatch, reply)
	if step.Note != "" {
		detail = step.Note + ": " + detail
	}
	return &Difference{Place: step.Place, Detail: detail}
}

// player makes and sends the requests of one case.
type player struct {
	url      node.URL
	head     node.Head   // when the case began
	start    cases.Place // of the case
	labelled cases.Labelled
}

func (p *player) send(ctx context.Context, step cases.Step) (node.Reply, error) {
	if step.Transaction == nil {
		return p.url.Post(ctx, step.Call, step.Body)
	}
	signed, err := p.sign(step)
	if err != nil {
		return node.Reply{}, err
	}
	if step.Label != "" {
		p.labelled[step.Label] = signed
	}
	if step.Compress {
		signed = signed.Compressed()
	}
	endpoint := step.Via
	if endpoint == "" {
		endpoint = "send_transaction"
	}
	body, err := requestBody(endpoint, signed)
	if err != nil {
		return node.Reply{}, err
	}
	return p.url.Post(ctx, endpoint, body)
}

func (p *player) sign(step cases.Step) (signed wire.Signed, err error) {
	if step.Resend != "" {
		return p.labelled.Find(step.Resend)
	}
	trx := p.head.Transaction(p.expiration(step))
	trx.DelaySec = step.DelaySec
	trx.Extensions = step.Extensions
	trx.ContextFreeData = step.ContextFreeData
	trx.ContextFree, err = p.labelled.Resolve(step.ContextFree)
	if err != nil {
		return wire.Signed{}, err
	}
	trx.Actions, err = p.labelled.Resolve(step.Actions)
	if err != nil {
		return wire.Signed{}, err
	}

	chainID := p.head.ChainID
	switch step.Spoil {
	case cases.SpoilRefBlock:
		trx.RefBlockPrefix++
	case cases.SpoilChainID:
		chainID[0]++
	}
	return trx.Sign(chainID, step.Keys...), nil
}

// expiration is a second later for each step, unless the step gives one, so
// that equal actions in two steps are still two transactions.
func (p *player) expiration(step cases.Step) time.Time {
	seconds := int(step.ExpireIn)
	if seconds == 0 {
		seconds = 600 + step.Place.Line - p.start.Line
	}
	return p.head.Time.Add(time.Duration(seconds) * time.Second)
}

// requestBody wraps a transaction as its endpoint expects.
func requestBody(endpoint string, signed wire.Signed) ([]byte, error) {
	switch endpoint {
	case "send_transaction2":
		return json.Marshal(struct {
			FailureTrace bool        `json:"return_failure_trace"`
			Retry        bool        `json:"retry_trx"`
			Transaction  wire.Signed `json:"transaction"`
		}{Transaction: signed})
	case "compute_transaction", "send_read_only_transaction":
		return json.Marshal(struct {
			Transaction wire.Signed `json:"transaction"`
		}{signed})
	}
	return json.Marshal(signed)
}
