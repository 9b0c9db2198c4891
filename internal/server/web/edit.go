package web

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/analysis/plan"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/permfile"
	"github.com/topi-auth/topi/internal/question/fileplan"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/term"
)

type editPage struct {
	Account antelope.Name
	Text    string
	NoNode  bool
	Failure error
	Held    string // why a transaction was not handed out

	Plan   *plan.Plan
	Impact *impactView
	// Problems leaves out the lock-outs, which the impact shows.
	Problems []plan.Problem
	// Objections holds the problems that the user may overrule, and Consents what does so on the command line.
	Objections []plan.Problem
	Consents   []impact.Consent
	// Consent names the plan and its objections, so that allowing one does not allow the next.
	Consent      string
	AllowLockout bool
	Transactions []plannedTransaction
}

type plannedTransaction struct {
	*plan.Transaction
	// Digest names the actions, so that what is downloaded is what was shown.
	Digest  string
	Needs   []need
	Request *request // once it has been asked for
}

type need struct {
	Level   antelope.Level
	Unknown bool
	Ways    ways
}

func edit(v *visit) error {
	p := &editPage{Text: v.form.Get(fileField), NoNode: v.Node == nil}
	var err error
	if p.Account, err = antelope.ParseName(v.typedName("account")); err != nil {
		return err
	}
	switch {
	case v.form.Has(fileField) && v.posted():
	case v.posted():
		v.redirect("/edit", url.Values{"account": {p.Account.String()}})
		return nil
	case p.Account == 0:
		return render(v, "edit-start", "Edit permissions", p)
	default:
		if p.Text, err = v.export(p.Account); err != nil {
			return err
		}
	}
	if v.form.Has("save") && !v.withheld {
		v.attach(cmp.Or(p.Account.String(), "permissions")+".yaml", "application/yaml")
		_, _ = v.w.Write([]byte(strings.ReplaceAll(p.Text, "\r\n", "\n"))) // nobody is left to tell
		return nil
	}
	if !v.withheld {
		p.Failure = v.plan(p)
	}
	if digest := cmp.Or(v.form.Get("download"), v.form.Get("request")); digest != "" && p.Plan != nil {
		i := slices.IndexFunc(p.Transactions, func(t plannedTransaction) bool { return t.Digest == digest })
		switch {
		case i < 0:
			p.Held = "The plan is no longer the one that you saw. Read it again."
		case slices.ContainsFunc(p.Objections, plan.IsLockout) && !p.AllowLockout:
			p.Held = "The lock-out guard stopped it. If this is what you mean to do, tick the box below."
		case len(p.Objections) > 0 && !p.AllowLockout:
			p.Held = "The file's tests or invariants stopped it. If this is what you mean to do, tick the box below."
		case !v.form.Has("download"):
			p.Transactions[i].Request, p.Failure = v.request(p.Transactions[i])
		default:
			if p.Failure = v.download(p.Transactions[i], i+1); p.Failure == nil {
				return nil
			}
		}
	}
	return render(v, "edit", "Edit "+p.Account.String(), p)
}

func (v *visit) export(name antelope.Name) (string, error) {
	if _, err := v.existing(name.String()); err != nil {
		return "", err
	}
	return permfile.AccountsYAML(v.Source.World(), name)
}

func (v *visit) plan(p *editPage) error {
	if len(p.Text) > limits.PageFile {
		return fmt.Errorf("the file is over the page's limit of %d KiB; 'topi plan' takes larger ones", limits.PageFile>>10)
	}
	file, err := permfile.Parse([]byte(p.Text))
	if err != nil {
		return err
	}
	if len(file.Accounts) > limits.PageItems || len(file.Tests)+len(file.Policy.Invariants) > limits.PageTests {
		return fmt.Errorf("the page takes up to %d accounts and %d tests and invariants at once; 'topi plan' takes more", limits.PageItems, limits.PageTests)
	}
	target, err := fileplan.NewTarget(v.Source, v.Node, file)
	if err != nil {
		return err
	}
	v.Source = target.Source
	if p.Plan, err = target.Plan(plan.Options{}); err != nil {
		return err
	}
	for _, need := range plan.Short(p.Plan) {
		p.Plan.Notes = append(p.Plan.Notes, fmt.Sprintf("%s lacks %d bytes of RAM for this; 'topi apply --buy-ram' buys it.", need.Account, need.Lacks))
	}
	if r := p.Plan.Impact; r != nil {
		p.Impact = v.impact(r)
	}
	p.Problems = slices.DeleteFunc(slices.Clone(p.Plan.Problems), plan.IsLockout)
	p.Objections = slices.DeleteFunc(slices.Clone(p.Plan.Problems), plan.IsObstacle)
	p.Consents = impact.Fewest(plan.Consents(p.Objections))
	for _, t := range p.Plan.Transactions {
		digest := sha256.Sum256(antelope.Transaction{Actions: t.Actions()}.Append(nil))
		shown := plannedTransaction{Transaction: t, Digest: hex.EncodeToString(digest[:])}
		for _, s := range t.Signers {
			n := need{s.Level, len(s.Ways) == 0 && s.Verdict != who.No, v.ways(s.Ways, s.Level)}
			n.Ways.More = n.Ways.More || s.More
			shown.Needs = append(shown.Needs, n)
		}
		p.Transactions, p.Consent = append(p.Transactions, shown), p.Consent+shown.Digest
	}
	objections := sha256.Sum256(fmt.Append(nil, p.Objections))
	p.Consent += hex.EncodeToString(objections[:])
	p.AllowLockout = v.form.Get("allow-lockout") == p.Consent
	return nil
}

// unsigned gives a transaction its header. Without a node it has no expiration
// or reference block, which 'topi push transaction' then fills in.
func (v *visit) unsigned(t plannedTransaction) (*antelope.SignedTransaction, error) {
	trx := &antelope.SignedTransaction{Transaction: antelope.Transaction{Actions: t.Actions()}}
	if v.Node == nil {
		return trx, nil
	}
	info, err := v.Node.Info(v.r.Context())
	if err != nil {
		return nil, err
	}
	trx.SetReferenceBlock(info.LastIrreversibleBlockID)
	trx.Expiration = antelope.NewTimePointSec(info.HeadBlockTime.Time().Add(limits.TransactionLifetimeSec * time.Second))
	return trx, nil
}

func (v *visit) download(t plannedTransaction, number int) error {
	trx, err := v.unsigned(t)
	if err != nil {
		return err
	}
	v.attach(fmt.Sprintf("transaction-%d.json", number), "application/json")
	return term.JSON(v.w, trx)
}

// request asks the wallet to send the transaction too, unless several must sign it.
func (v *visit) request(t plannedTransaction) (*request, error) {
	if v.Node == nil {
		return nil, errors.New("a signing request needs the chain's id and clock, which saved accounts do not have")
	}
	trx, err := v.unsigned(t)
	if err != nil {
		return nil, err
	}
	r, err := esr.ForTransaction(v.Source.ID(), trx)
	if err != nil {
		return nil, err
	}
	r.Broadcast = v.together(&trx.Transaction, antelope.Level{}) == nil
	return newRequest(r), nil
}

func (v *visit) attach(name, mediaType string) {
	v.w.Header().Set("Content-Type", mediaType)
	v.w.Header().Set("Content-Disposition", `attachment; filename="`+name+`"`)
}
