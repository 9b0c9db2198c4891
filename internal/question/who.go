package question

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/words"
)

// A Who is the input of "topi who". It takes Permission, an account in
// Permission with Action, or Transaction.
type Who struct {
	Permission  string          `json:"permission"`
	Action      string          `json:"action"`
	Transaction json.RawMessage `json:"transaction"`
	Signer      string          `json:"signer"` // of a signing request
	ChainID     string          `json:"chain_id"`
	Have        []string        `json:"have"`
	Limit       int             `json:"limit"`
}

// Run lists who can sign. The keys that signed a transaction count
// as at hand. An error means bad input.
func (w Who) Run(src *source.Source) (*who.Report, error) {
	if id, err := publicchain.ParseID(w.ChainID); err == nil { // a wrong one is reported with the transaction
		src = src.On(id)
	}
	var q who.Query
	var err error
	switch {
	case len(w.Transaction) == 0:
		q, err = w.readSubject()
	case w.Permission+w.Action != "":
		err = explain.ErrTwoSubjects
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
	q.Have, q.Limit = append(q.Have, have...), w.Limit
	return who.Find(src.World(), q)
}

// Ultimately lists who could come to control the permission, or to send the action. An error means bad input.
func (w Who) Ultimately(src *source.Source) (*control.Controllers, error) {
	q, err := w.readSubject()
	if err != nil {
		return nil, err
	}
	if q.Account != 0 {
		return control.UltimatelySend(src.World(), q.Account, q.Contract, q.Action, w.Limit)
	}
	return control.Ultimately(src.World(), q.Level, w.Limit)
}

// readSubject reads "alice@active", or "alice" with an action.
func (w Who) readSubject() (q who.Query, err error) {
	level, err := words.ParseLevel(w.Permission)
	switch {
	case err != nil || strings.TrimSpace(w.Action) == "":
		return who.Query{Level: level}, err
	case strings.Contains(w.Permission, "@"):
		return q, fmt.Errorf("the action decides which permission is needed, so name just the account: %s", level.Actor)
	}
	q.Account = level.Actor
	q.Contract, q.Action, err = words.ParseAction(w.Action)
	return q, err
}

func (w Who) readTransaction(src *source.Source) (who.Query, error) {
	t, err := readResolved(src, w.Transaction, w.Signer)
	if err != nil {
		return who.Query{}, err
	}
	q := who.Query{Transaction: &t.Transaction}
	check := explain.Question{Transaction: t.SignedTransaction, ClaimedID: t.ChainID, ChainID: src.ID()}
	if err := (Check{ChainID: w.ChainID}).readSubject(&check); err != nil {
		return q, err
	}
	q.Have, err = explain.Signers(src.World(), check)
	return q, err
}
