package send

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/report/qr"
	"github.com/topi-auth/topi/internal/signing"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/signing/relay"
	"github.com/topi-auth/topi/internal/term"
)

// AddRequest defines --request and --relay alone.
func (f *Flags) AddRequest(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.Request, "request", false, "print an esr: link and a QR code, for a wallet app such as Anchor to sign and send")
	cmd.Flags().Func("relay", "as --request, but get the app's signature back through the relay at `URL`", func(address string) error {
		f.Relay = address
		_, err := relay.New(address, nil)
		return err
	})
}

// Requests reports whether a wallet app is to sign.
func (f *Flags) Requests() bool { return f.Request || f.Relay != "" }

// HandsOver reports whether the transaction goes to a wallet app and does not come back.
func (f *Flags) HandsOver() bool { return f.Request && f.Relay == "" }

func (f *Flags) checkRequest() error {
	if f.Requests() && (f.SkipSign || f.SignWith != "" || f.DryRun || f.ReadOnly) {
		return errors.New("--request has a wallet app sign, so it does not go with -s, --sign-with, --dry-run or --read")
	}
	return nil
}

// signByRequest is [Session.Sign] by a wallet app. Without a relay it only readies the transaction.
func (s *Session) signByRequest(f *Flags, c signing.Chooser, trx *antelope.SignedTransaction, signed keys) error {
	if _, err := c.Used(signed); err == nil && len(signed) > 0 {
		return errors.New("the transaction has every signature that it needs, so there is nothing to request: leave out --request")
	}
	if err := s.checkExpiry(f, trx); err != nil {
		return err
	}
	if !f.DontBroadcast && who.BeyondOneKey(s.source.World(), &trx.Transaction, signed) != nil {
		if r := s.check(trx, nil); r != nil {
			s.render(r)
		}
		return term.ExitWith(term.No, errors.New("a wallet app signs with one key, and no one key completes this, so nothing was requested\n"+
			"Add -d to have each signer sign without sending. Or propose it, and have each approve with --request"))
	}
	if err := s.restartExpiry(trx); err != nil || f.HandsOver() {
		return err
	}
	if err := s.signThroughRelay(f, trx); err != nil {
		return err
	}
	if f.DontBroadcast && s.check(trx, nil) != nil {
		s.stillNeeds(trx)
	}
	return s.dropUnneeded(f, trx)
}

func (s *Session) signThroughRelay(f *Flags, trx *antelope.SignedTransaction) error {
	app, err := relay.New(f.Relay, func(link string) error {
		s.showRequest(s.cmd.ErrOrStderr(), link, trx)
		s.Notef("Waiting for the wallet app's answer through the relay, which sees the signed transaction and could send it.")
		return nil
	})
	if err != nil {
		return err
	}
	ctx, stop := term.Interruptible(s.Context())
	defer stop()
	expired := term.ExitWith(term.No, fmt.Errorf("no answer came through the relay before the transaction expired at %s UTC", trx.Expiration))
	ctx, cancel := context.WithTimeoutCause(ctx, trx.Expiration.Time().Sub(s.info.HeadBlockTime.Time()), expired)
	defer cancel()
	_, err = signing.Add(ctx, app, signing.Job{ChainID: s.info.ChainID, Transaction: trx, Keys: keysInReach(s.source.World(), trx.Actions)})
	if errors.Is(err, relay.ErrRejected) {
		return term.ExitWith(term.No, err)
	}
	return err
}

// A printedRequest is the JSON of a request that is not waited for.
type printedRequest struct {
	Request    string                `json:"request"`
	ID         antelope.Checksum256  `json:"transaction_id"`
	Expiration antelope.TimePointSec `json:"expiration"`
}

// handOver prints the request for a transaction. Its link is the command's result, unless a trace is to follow.
func (s *Session) handOver(f *Flags, trx *antelope.SignedTransaction, traceFollows bool) error {
	request, err := esr.ForTransaction(s.info.ChainID, trx)
	if err != nil {
		return err
	}
	request.Broadcast = !f.DontBroadcast
	link, w := request.Link(), s.Out()
	if f.JSON {
		w = s.cmd.ErrOrStderr()
	}
	s.showRequest(w, link, trx)
	switch {
	case traceFollows:
		return nil
	case f.DontBroadcast:
		s.Notef("The app will show its signature and send nothing. Gather the signatures with\n  %s", s.CommandLine("push transaction LINK --signature SIG_… --signature SIG_…"))
	default:
		s.Notef("Nothing has been sent: the app does that. --wait would watch the chain for it.")
	}
	return printJSON(s, f.JSONFile, f.JSON, printedRequest{link, trx.ID(), trx.Expiration})
}

// showRequest prints the link on w, and its QR code beside the result.
func (s *Session) showRequest(w io.Writer, link string, trx *antelope.SignedTransaction) {
	s.showCode(link)
	fmt.Fprintln(w, link)
	s.Notef("Open this in a wallet app such as Anchor, to sign transaction %s.\nIt expires at %s UTC.", trx.ID(), trx.Expiration)
	if slices.ContainsFunc(trx.Actions, esr.AnchorRefuses) {
		s.Notef("note: %s", report.AnchorRefuses)
	}
}

func (s *Session) showCode(link string) {
	w := s.cmd.ErrOrStderr()
	code, err := qr.New(link)
	switch width := term.Width(w); {
	case err != nil:
		s.Notef("note: there is only the link, since %v.", err)
	case width > 0 && width < code.Size():
		s.Notef("note: there is only the link, since its QR code needs a window of %d columns.", code.Size())
	default:
		for _, line := range code.Lines() {
			fmt.Fprintln(w, term.StyleFor(w).WhiteOnBlack(line))
		}
	}
}
