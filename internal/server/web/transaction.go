package web

import (
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/explain"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/words"
)

type transactionPage struct {
	Text, ChainID string
	AskChain      bool // the source does not know its chain's id
	Failure       error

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
		Text: v.form.Get(transactionField), ChainID: v.form.Get("chain"),
		AskChain: v.Source.ID() == antelope.Checksum256{},
	}
	if strings.TrimSpace(p.Text) != "" && !v.withheld {
		p.Failure = v.inspect(p)
	}
	return render(v, "transaction", "Transaction", p)
}

func (v *visit) inspect(p *transactionPage) error {
	text, err := question.TransactionText([]byte(p.Text))
	if err != nil {
		return err
	}
	t, err := question.ReadTransaction(v.Source, text, "")
	if err != nil {
		return err
	}
	now, err := v.now()
	if err != nil {
		return err
	}
	report, err := question.Check{Transaction: text, ChainID: p.ChainID}.Run(v.Source, question.Options{ForPeople: true, Now: now})
	if err != nil {
		return err
	}
	p.Transaction, p.Verdict = t.SignedTransaction, v.verdict(report)
	r := v.rehearser()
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
		if r, err := (question.Who{Transaction: text, ChainID: p.ChainID, Limit: limits.PageWays}).Run(v.Source); err == nil {
			r.Msig = nil // a proposal would be another transaction
			p.Missing = v.signing(r, antelope.Level{})
		}
	}
	return nil
}

// counts reports whether the walk counted a key anywhere, even below a threshold that is not reached yet.
func counts(nodes []*explain.Node, k antelope.PublicKey) bool {
	return slices.ContainsFunc(nodes, func(n *explain.Node) bool {
		return n.Counted && n.Kind == "key" && n.Key == k || counts(n.Factors, k) || counts(n.Ancestors, k)
	})
}
