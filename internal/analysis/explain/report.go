package explain

import (
	"github.com/topi-auth/topi/antelope"
)

// A Verdict is the answer to a check.
type Verdict string

// The verdicts. Only Authorized means yes.
const (
	Authorized Verdict = "authorized"
	Refused    Verdict = "refused"
	Unknown    Verdict = "unknown"
)

// A Reason names the cause, more finely than nodeos's error does. Besides
// these it may be any [authz.Reason].
type Reason string

// The reasons that take more than the walk to tell.
const (
	ParentKey       Reason = "parent-key"       // the key of an ancestor was offered
	WrongChain      Reason = "wrong-chain"      // signed for another chain id
	StrangeKey      Reason = "strange-key"      // a key is in none of the authorities
	FailedBranch    Reason = "failed-branch"    // a key is both needed and irrelevant
	SameTransaction Reason = "same-transaction" // it relies on an edit that it makes itself
	MissingGrant    Reason = "missing-grant"    // an inline action lacks a grant to the contract's code
	BadSignature    Reason = "bad-signature"    // malformed, not canonical, or repeated
	UnreadAccount   Reason = "unread-account"
	UnknownLinks    Reason = "unknown-links"
	NoAnswer        Reason = "no-answer" // a limit was reached, or the check needs more than accounts
)

// A Report is a verdict with its grounds.
type Report struct {
	Verdict Verdict `json:"verdict"`
	Error   string  `json:"error,omitempty"` // nodeos's name for the refusal
	Code    int     `json:"code,omitempty"`  // and its number
	Subject string  `json:"subject"`         // what was checked, in words
	Reason  Reason  `json:"reason,omitempty"`
	Cause   string  `json:"cause,omitempty"`

	TransactionID antelope.Checksum256 `json:"transaction_id,omitzero"`
	ChainID       antelope.Checksum256 `json:"chain_id,omitzero"` // under which the signatures were read

	Minimums []Minimum `json:"minimums"`
	Tree     []*Node   `json:"tree"` // one for each distinct declared permission
	Signers  []Signer  `json:"signers"`

	// Remedies are alternatives, the smallest first. Each passes on its own.
	Remedies []Remedy `json:"remedies"`
	Notes    []string `json:"notes,omitempty"`
	// Assumes lists what the verdict takes on trust.
	Assumes []string `json:"assumes,omitempty"`
	Unread  []Unread `json:"unknown,omitempty"`
}

// Unread is an account that the walk needed and could not read.
type Unread struct {
	Account antelope.Name `json:"account"`
	Reason  string        `json:"reason"`
}

// A Basis says where a minimum comes from.
type Basis string

// The bases.
const (
	ByDefault      Basis = "default" // nothing is linked, so it is active
	ByLink         Basis = "link"
	ByContractLink Basis = "contract-link"
	ByAnyLink      Basis = "any-link" // there is no minimum
	ByNativeRule   Basis = "native"
	ByUnknown      Basis = "unknown" // the account or its links could not be read
)

// A Minimum holds one declared permission against the least that its action needs.
type Minimum struct {
	Index    int            `json:"index"` // of the action, from 0
	Contract antelope.Name  `json:"contract"`
	Action   antelope.Name  `json:"action"`
	Declared antelope.Level `json:"declared"`
	Minimum  antelope.Level `json:"minimum,omitzero"`
	Basis    Basis          `json:"basis"`
	Verdict  Verdict        `json:"verdict"`
	Text     string         `json:"text"`
}

// A Node is one factor as the walk met it.
type Node struct {
	Kind    string             `json:"kind"` // "level", "key" or "wait"
	Label   string             `json:"label"`
	Level   antelope.Level     `json:"level,omitzero"`
	Key     antelope.PublicKey `json:"key,omitzero"`
	WaitSec uint32             `json:"wait_sec,omitzero"`
	Weight  uint16             `json:"weight"`
	Counted bool               `json:"counted"`
	Outcome string             `json:"outcome"`         // an [authz.Outcome]
	Doubt   bool               `json:"doubt,omitempty"` // it did not count, but an unread account might change that
	Text    string             `json:"text"`            // the outcome in words

	// These are set where a permission was opened.
	Threshold uint32  `json:"threshold,omitzero"`
	Reached   uint32  `json:"reached"`
	Factors   []*Node `json:"factors,omitempty"`   // in the order walked
	Ancestors []*Node `json:"ancestors,omitempty"` // tried because parents satisfy
	Omitted   int     `json:"omitted,omitzero"`    // factors left out of a very large tree
}

// Skipped reports whether the threshold was reached before the walk came to n.
func (n *Node) Skipped() bool { return n.Outcome == "skipped" }

// A Signer is one key that was offered.
type Signer struct {
	Key       antelope.PublicKey `json:"key"`
	Label     string             `json:"label"`
	Signature int                `json:"signature,omitzero"` // its place among the signatures, from 1
	Used      bool               `json:"used"`
	Text      string             `json:"text"`
}

// A Remedy is one change that makes the check pass.
type Remedy struct {
	Text     string   `json:"text"`
	Items    []string `json:"items,omitempty"` // the list that Text leads up to
	Commands []string `json:"commands,omitempty"`
	Caution  string   `json:"caution,omitempty"`

	// The same change as data. With Split it describes the second transaction.
	Edits    []antelope.Action    `json:"edits,omitempty"` // to be sent first
	Declare  []Replacement        `json:"declare,omitempty"`
	Sign     []antelope.PublicKey `json:"sign,omitempty"`
	Approve  []antelope.Level     `json:"approve,omitempty"`
	AnyOne   bool                 `json:"any_one,omitempty"` // one of Sign or Approve is enough
	Remove   []antelope.PublicKey `json:"remove,omitempty"`
	DelaySec uint32               `json:"delay_sec,omitzero"`
	Split    int                  `json:"split,omitzero"` // the index of the action that starts a second transaction
}

// A Replacement declares one permission in place of another.
type Replacement struct {
	Old antelope.Level `json:"old"`
	New antelope.Level `json:"new"`
}
