// Package question reads a question as people write it, in flags or in a request,
// and puts it to a source. The command line, the HTTP API and the page share
// it, so that they take the same input and give the same answers.
package question

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// A Check is the input of "topi check". Each field is optional, but it takes
// either Permission or Transaction.
type Check struct {
	Permission  string          `json:"permission"`
	Action      string          `json:"action"`
	Transaction json.RawMessage `json:"transaction"`
	Signer      string          `json:"signer"` // of a signing request
	ChainID     string          `json:"chain_id"`
	Keys        []string        `json:"keys"`
	Approved    []string        `json:"approved"`
	Code        string          `json:"code"`
	Delay       Text            `json:"delay"`
}

// Text is a string that JSON may also give as a number.
type Text string

// UnmarshalJSON implements [json.Unmarshaler].
func (t *Text) UnmarshalJSON(data []byte) error {
	var number json.Number
	if json.Unmarshal(data, &number) == nil {
		*t = Text(number)
		return nil
	}
	return json.Unmarshal(data, (*string)(t))
}

// Options say how an answer is worded.
type Options struct {
	ForPeople bool      // spell keys as the source does, rather than in PUB_ form
	Now       time.Time // when a transaction is to be sent; by default the present
}

// Asked reports whether any field is set.
func (c Check) Asked() bool {
	return c.Permission+c.Action+c.ChainID+c.Code+string(c.Delay) != "" || len(c.Transaction)+len(c.Keys)+len(c.Approved) > 0
}

// Run answers the check. An error means bad input.
func (c Check) Run(src *source.Source, o Options) (*explain.Report, error) {
	q := explain.Question{ChainID: src.ID(), Now: cmp.Or(o.Now, time.Now())}
	if o.ForPeople {
		q.Spell = src.KeyText
	}
	if err := c.readSubject(&q); err != nil {
		return nil, err
	}
	src = src.On(q.ChainID)
	if err := c.readEvidence(src, &q); err != nil {
		return nil, err
	}
	exact := true
	var notes []string
	if len(c.Transaction) > 0 {
		t, err := readResolved(src, c.Transaction, c.Signer)
		if err != nil {
			return nil, err
		}
		q.Transaction, q.ClaimedID, exact, notes = t.SignedTransaction, t.ChainID, t.Exact, t.Notes
	}
	report, err := explain.Check(src.World(), q)
	if err != nil {
		return report, err
	}
	report.Notes = append(report.Notes, notes...)
	if !exact {
		report.TransactionID = antelope.Checksum256{}
	}
	return report, nil
}

func (c Check) readSubject(q *explain.Question) (err error) {
	if text := strings.TrimSpace(c.Permission); text != "" {
		if q.Level, err = words.ParseLevel(text); err != nil {
			return err
		}
	}
	if text := strings.TrimSpace(c.Action); text != "" {
		if q.Contract, q.Action, err = words.ParseAction(text); err != nil {
			return err
		}
	}
	if strings.TrimSpace(c.ChainID) != "" {
		q.ChainID, err = publicchain.ParseID(c.ChainID)
	}
	return err
}

func (c Check) readEvidence(src *source.Source, q *explain.Question) (err error) {
	if q.Keys, err = ParseKeys(src, c.Keys); err != nil {
		return err
	}
	approved := words.Split(c.Approved...)
	if len(approved) > limits.Signatures {
		return fmt.Errorf("%d approvals are over the limit of %d", len(approved), limits.Signatures)
	}
	if q.Approved, err = words.ParseLevels(approved); err != nil {
		return fmt.Errorf("approved: %w", err)
	}
	code := strings.TrimSuffix(strings.TrimSpace(c.Code), "@"+src.Rules().Dialect.Code().String())
	if q.Code, err = antelope.ParseName(code); err != nil {
		return fmt.Errorf("code: %w", err)
	}
	if c.Delay != "" {
		q.Delay, err = words.ParseDelay(string(c.Delay))
	}
	return err
}

// ParseKeys reads public keys or their names. An item may hold several, apart by commas or spaces.
func ParseKeys(src *source.Source, items []string) ([]antelope.PublicKey, error) {
	texts := words.Split(items...)
	if len(texts) > limits.Signatures {
		return nil, fmt.Errorf("%d keys are over the limit of %d", len(texts), limits.Signatures)
	}
	keys := make([]antelope.PublicKey, len(texts))
	for i, text := range texts {
		var err error
		if keys[i], err = src.ParseKey(text); err != nil {
			return nil, fmt.Errorf("key %d: %w", i+1, err)
		}
	}
	return keys, nil
}
