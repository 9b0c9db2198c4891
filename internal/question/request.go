package question

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/oneline"
	"github.com/topi-auth/topi/internal/publicchain"
	"github.com/topi-auth/topi/internal/signing/esr"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/words"
)

// TransactionText returns what [ReadTransaction] takes, from a transaction's JSON
// or a signing request as it was saved or pasted.
func TransactionText(data []byte) ([]byte, error) {
	if !esr.In(data) {
		text, err := input.RelaxedJSON(data)
		if err != nil {
			return nil, err
		}
		return text, refuseNulls(text)
	}
	r, err := esr.Parse(data)
	if err != nil {
		return nil, err
	}
	return []byte(`"` + r.Link() + `"`), nil
}

// ReadRequest gives the transaction that a wallet would make of a signing request,
// for a signer that may be empty. It takes it to be for the chain at hand if the
// request allows that. What keeps it from being resolved is in [Transaction.Unresolved].
func ReadRequest(text []byte, signer string, atHand antelope.Checksum256, codec *actiondata.Codec) (*Transaction, error) {
	r, err := esr.Parse(text)
	if err != nil {
		return nil, err
	}
	if r.Login != nil {
		return nil, isLogin(r)
	}
	t := &Transaction{SignedTransaction: &antelope.SignedTransaction{}, Request: r, Notes: requestNotes(r)}
	chains, err := r.Chains()
	if err != nil {
		return nil, err
	}
	t.ChainID = atHand
	if len(chains) > 0 && !slices.Contains(chains, atHand) {
		t.ChainID = chains[0]
	}
	wallet := esr.Wallet{Names: codec.NameOffsets}
	if strings.TrimSpace(signer) != "" {
		if wallet.Signer, err = words.ParseLevel(signer); err != nil {
			return nil, fmt.Errorf("signer: %w", err)
		}
	}
	t.Transaction, t.Unresolved = r.Resolve(wallet)
	if errors.Is(t.Unresolved, esr.ErrNoSigner) {
		t.Notes = append(t.Notes, "The names ............1 and ............2 stand for the signer's account and permission.")
	}
	if t.isForAnother(atHand) {
		t.Unresolved = fmt.Errorf("the request is for the chain %s, and this one is %s", publicchain.Name(t.ChainID), publicchain.Name(atHand))
	}
	if t.Unresolved != nil {
		t.unpacked = t.Unresolved
		return t, nil
	}
	t.Exact = true
	if r.FixesHeader() { // else they cannot be of the transaction that the wallet makes
		t.Signatures, err = r.Cosignatures()
	}
	return t, err
}

func isLogin(r *esr.Request) error {
	what := "this signing request is a login"
	if r.Login.Scope != 0 {
		what += " to " + r.Login.Scope.String()
	}
	to := ""
	if r.Callback != "" {
		to = ", to " + oneline.Text(r.Callback)
	}
	return fmt.Errorf("%s, not a transaction: the wallet would prove that it holds an account's key%s. No chain can run what it signs", what, to)
}

// requestNotes say what the wallet would do besides signing.
func requestNotes(r *esr.Request) (notes []string) {
	if !r.Broadcast {
		notes = append(notes, "The request asks the wallet not to send the transaction. Whoever gets the signature can send it until it expires.")
	}
	if r.Callback != "" {
		notes = append(notes, "The wallet would report the signature to "+oneline.Text(r.Callback))
	}
	return notes
}

// makerNote says whether a signed request is from the account that it names.
func makerNote(src *source.Source, r *esr.Request) string {
	claim := fmt.Sprintf("The request says that %s made it", r.Maker)
	key, err := r.MakerKey()
	if err != nil {
		return claim + ", but its signature is not valid."
	}
	account, err := src.Account(r.Maker)
	if err != nil {
		return fmt.Sprintf("%s. It is signed by %s, and that account's keys could not be read.", claim, src.KeyText(key))
	}
	holds := func(p authz.Permission) bool {
		return slices.ContainsFunc(p.Authority.Keys, func(k antelope.KeyWeight) bool { return k.Key == key })
	}
	if account == nil || !slices.ContainsFunc(account.Permissions, holds) {
		return fmt.Sprintf("%s, but it is signed by %s, which is not a key of that account.", claim, src.KeyText(key))
	}
	return fmt.Sprintf("%s, and it is signed by one of that account's keys.", claim)
}
