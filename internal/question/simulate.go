package question

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// A Simulation is the input of "topi simulate". It takes Transaction or Proposal.
type Simulation struct {
	Transaction json.RawMessage `json:"transaction"`
	Proposal    string          `json:"proposal"` // PROPOSER/NAME, or an explorer's link
	Signer      string          `json:"signer"`   // of a signing request
}

// Run rehearses. An error means bad input, or that the proposal cannot be read.
func (s Simulation) Run(src *source.Source, o rehearsal.Options) (*rehearsal.Report, error) {
	text := strings.TrimSpace(s.Proposal)
	if (len(s.Transaction) > 0) == (text != "") {
		return nil, errors.New("give either a transaction or a proposal")
	}
	if text == "" {
		t, err := ReadTransaction(src, s.Transaction, s.Signer)
		if err != nil {
			return nil, err
		}
		return t.Rehearse(src, o), nil
	}
	id, err := proposals.ParseIDOn(text, src.ID())
	if err != nil {
		return nil, err
	}
	p, err := proposals.In(src)(id)
	if err != nil {
		return nil, err
	}
	return rehearsal.Proposal(src, p, o), nil
}

// Rehearse runs the transaction, unless some of its data had to be left out.
func (t *Transaction) Rehearse(src *source.Source, o rehearsal.Options) *rehearsal.Report {
	if !t.Exact {
		o.ReadOnly = t.unpacked
	}
	r := rehearsal.Transaction(src, t.SignedTransaction, o)
	r.Notes = append(r.Notes, t.Notes...)
	if t.Request == nil && t.isForAnother(src.ID()) {
		r.Notes = append(r.Notes, fmt.Sprintf("It says that it is for the chain %s, but it was rehearsed on %s.", publicchain.Name(t.ChainID), publicchain.Name(src.ID())))
	}
	return r
}
