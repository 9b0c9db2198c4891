package web

import (
	"errors"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/source/proposals"
	"github.com/topi-auth/topi/internal/words"
)

type transactionPage struct {
	Text, Signer, ChainID string
	AskChain              bool // the source does not know its chain's id
	Failure               error

	Proposal *proposals.ID // set if the text names one instead
	// Unresolved is why a signing request gives no transaction. Only its actions are then shown.
	Unresolved  error
	NeedsSigner bool

	Transaction *antelope.SignedTransaction
	Exact       bool // see [question.Transaction]
	Delay       string
	Verdict     *verdict
	Signed      []signature
	Missing     *signing // nil if nobody is, or it cannot be told
	Contents    contents
}

type signature struct {
	Word   word
	Counts bool
	Text   string
}

func transaction(v *visit) error {
	p := &transactionPage{
		Text: v.form.Get(transactionField), Signer: v.typedName("signer"), ChainID: v.form.Get("chain"),
		AskChain: v.Source.ID() == antelope.Checksum256{},
	}
	if strings.TrimSpace(p.Text) != "" && !v.withheld {
		p.Failure = v.inspect(p)
	}
	return render(v, "transaction", "Transaction", p)
}

func (v *visit) inspect(p *transactionPage) error {
	if namesProposal(p.Text) {
		id, err := proposals.ParseIDOn(p.Text, v.Source.ID())
		p.Proposal = &id
		return err
	}
	text, err := question.TransactionText([]byte(p.Text))
	if err != nil {
		return err
	}
	t, err := question.ReadTransaction(v.Source, text, p.Signer)
	if err != nil {
		return err
	}
	r := v.rehearser()
	if t.Unresolved != nil {
		p.Unresolved, p.NeedsSigner = t.Unresolved, errors.Is(t.Unresolved, esr.ErrNoSigner)
		p.Contents = r.contents(t.Rehearse(v.share(limits.RequestWork/2), r.options))
		p.Contents.Notes = t.Notes
		return nil
	}
	now, err := v.now()
	if err != nil {
		return err
	}
	report, err := question.Check{Transaction: text, Signer: p.Signer, ChainID: p.ChainID}.Run(v.Source, question.Options{ForPeople: true, Now: now})
	if err != nil {
		return err
	}
	p.Transaction, p.Verdict = t.SignedTransaction, v.verdict(report)
	if expired := t.Expiration != 0 && t.Expiration.Time().Before(now); !expired && p.Verdict.lacksOnlySigners(t.DelaySec) {
		p.Verdict.settle(stateWait, "Waiting for signatures")
	}
	p.Contents, p.Exact = r.contents(t.Rehearse(v.share(limits.RequestWork/2), r.options)), t.Exact
	if t.DelaySec > 0 {
		p.Delay = words.Duration(t.Delay())
	}
	for _, s := range report.Signers {
		signed := signature{word{Icon: "key", Text: s.Label}, counts(report.Tree, s.Key), s.Text}
		if !s.Key.IsZero() {
			signed.Word = v.keyWord(s.Key)
		}
		p.Signed = append(p.Signed, signed)
	}
	if report.Verdict != explain.Authorized {
		// What keeps this from an answer, such as a bad signature, is the verdict's cause.
		if r, err := (question.Who{Transaction: text, Signer: p.Signer, ChainID: p.ChainID, Limit: limits.PageQuorumWays}).Run(v.Source); err == nil {
			r.Msig = nil // a proposal would be another transaction
			p.Missing = v.signing(r, antelope.Level{})
		}
	}
	return nil
}

// namesProposal reports whether text is PROPOSER/NAME, or a link that holds no signing request.
func namesProposal(text string) bool {
	_, err := proposals.ParseID(text)
	return (err == nil && strings.Contains(text, "/") || proposals.IsLink(text)) && !esr.In([]byte(text))
}

// counts reports whether the walk counted a key anywhere, even below a threshold that is not reached yet.
func counts(nodes []*explain.Node, k antelope.PublicKey) bool {
	return slices.ContainsFunc(nodes, func(n *explain.Node) bool {
		return n.Counted && n.Kind == "key" && n.Key == k || counts(n.Factors, k) || counts(n.Ancestors, k)
	})
}
