package web

import (
	"html/template"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/report/qr"
	"github.com/topi-auth/topi/internal/signing/esr"
)

// A request is a signing request, as a link for a wallet on this device and as a code for one on another.
type request struct {
	Link    template.URL
	Sends   bool     // the wallet is asked to send what it signs
	Code    *qr.Code // nil if the link is too long for one
	Refusal string   // why a wallet may decline it
}

// modulePixels is the side of one square of a code, where there is room.
const modulePixels = 5

// Pixels returns the side of the code.
func (r *request) Pixels() int { return r.Code.Size() * modulePixels }

func newRequest(r *esr.Request) *request {
	out := &request{Link: template.URL(r.Link()), Sends: r.Broadcast} // our own scheme, and base64
	if code, err := qr.New(r.Link()); err == nil {
		out.Code = &code
	}
	if slices.ContainsFunc(r.Transaction.Actions, esr.AnchorRefuses) {
		out.Refusal = report.AnchorRefuses
	}
	return out
}

// together says who must sign a transaction if it is known that no one key can, which is all that a wallet signs with.
func (v *visit) together(trx *antelope.Transaction, home antelope.Level) *signing {
	r := who.BeyondOneKey(v.share(itemWork).World(), trx, nil)
	if r == nil {
		return nil
	}
	return v.signing(r, home)
}
