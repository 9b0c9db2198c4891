package question

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/source"
)

// A Who is the input of "topi who". It takes Permission, an account in
// Permission with Action, or Transaction.
type Who struct {
	Permission  string          `json:"permission"`
	Action      string          `json:"action"`
	Transaction json.RawMessage `json:"transaction"`
	ChainID     string          `json:"chain_id"`
	Have        []string        `json:"have"`
	Limit       int             `json:"limit"`
}

// Run lists who can sign, within the work that [who.NewBudget] describes. The
// keys that signed a transaction count as at hand. An error means bad input.
func (w Who) Run(src *source.Source, work int64) (*who.Report, error) {
	var q who.Query
	var err error
	switch {
	case len(w.Transaction) == 0:
		q, err = who.ParseSubject(w.Permission, w.Action)
	case w.Permission+w.Action != "":
		err = errors.New("a transaction declares its own permissions and actions: give a permission or a transaction, not both")
	default:
		q, err = w.readTransaction(src)
	}
	if err != nil {
		return nil, err
	}
	have, err := ParseKeys(src, w.Have)
	if err != nil {
		return nil, fmt.Errorf("have: %w", err)
	}
	q.Have, q.Limit, q.Work = append(q.Have, have...), w.Limit, work
	return who.Find(src.Checker(), q)
}

func (w Who) readTransaction(src *source.Source) (who.Query, error) {
	t, err := ReadTransaction(src, w.Transaction)
	if err != nil {
		return who.Query{}, err
	}
	q := who.Query{Transaction: &t.Transaction}
	report, err := Check{Transaction: w.Transaction, ChainID: w.ChainID}.Run(src, Options{})
	if err != nil {
		return q, err
	}
	if report.Reason == explain.BadSignature {
		return q, errors.New(report.Cause)
	}
	for _, s := range report.Signers {
		if s.Signature > 0 && s.Key != (antelope.PublicKey{}) {
			q.Have = append(q.Have, s.Key)
		}
	}
	return q, nil
}
