package rehearsal

import (
	"encoding/json"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/source/proposals"
)

// A Report says what a transaction or a proposal does. Its lists are never nil.
type Report struct {
	Result
	// Actions is the tree of what runs, with the proposals and wrapped transactions in it opened.
	Actions []*Action `json:"actions"`
	// Later has the transactions that it proposes, approves or holds, and does not run.
	Later []*Later `json:"later"`
	// Risks is what could make it do something else by the time that it runs.
	Risks []Risk `json:"risks"`
	// Unexpected says where the code that it sets differs from the builds given to [Expect].
	Unexpected []string `json:"unexpected,omitempty"`
	// Guesses say what the run needed, the node could not tell, and the fork stood in for.
	Guesses []string `json:"guesses"`
	// Notes say what the rehearsal left out or had to assume.
	Notes []string `json:"notes"`
}

// An Outcome is the verdict of a rehearsal.
type Outcome string

// The outcomes.
const (
	Executes Outcome = "executes"
	Fails    Outcome = "fails"
	Unknown  Outcome = "unknown"
)

// A Reason is a message whose JSON is null if it is empty.
type Reason string

// MarshalJSON implements [json.Marshaler].
func (r Reason) MarshalJSON() ([]byte, error) {
	if r == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(r))
}

// A Result is the outcome of one transaction, and what it changes.
type Result struct {
	Outcome Outcome `json:"outcome"`
	// Error says why it fails, or why that is unknown. ErrorName is nodeos's name for a failure.
	Error     Reason `json:"error"`
	ErrorName string `json:"error_name,omitempty"`
	Advice    string `json:"advice,omitempty"`
	// Ran is set if the changes are those of a run to the end. If it is not, they are
	// only those that can be read from the actions, and what contracts would do is missing.
	Ran bool `json:"ran"`
	// Unchecked says why even Impact may be incomplete.
	Unchecked string `json:"unchecked,omitempty"`

	Impact    *impact.Report    `json:"impact"`
	Code      []CodeChange      `json:"code"`
	ABIs      []ABIChange       `json:"abis"`
	Privilege []PrivilegeChange `json:"privilege"`
	// Passing has the settings of control that a later action replaces, a sentence each.
	Passing []string `json:"passing"`
	// Chain has the changes to the chain's parameters, features and producers, a sentence each.
	Chain    []string  `json:"chain"`
	Balances []Balance `json:"balances"`
	RAM      []RAM     `json:"ram"`
	// Rows has the changed rows that are not among Balances, and MoreRows counts those past the limit.
	Rows     []Row `json:"rows"`
	MoreRows int   `json:"more_rows,omitempty"`

	invariants *Invariants
	unchecked  error
	written    bool // an edit stands in its own actions, and not only in what contracts send
	proposed   bool // it is only proposed, or follows from what is
}

func newResult() Result {
	return Result{
		Outcome: Unknown, Impact: impact.None(), Code: []CodeChange{}, ABIs: []ABIChange{}, Privilege: []PrivilegeChange{},
		Passing: []string{}, Chain: []string{}, Balances: []Balance{}, RAM: []RAM{}, Rows: []Row{},
	}
}

// leaveUnchecked keeps the first cause.
func (r *Result) leaveUnchecked(err error) {
	if err != nil && r.unchecked == nil {
		r.unchecked, r.Unchecked = err, err.Error()
	}
}

// UncheckedError returns the error behind a result's Unchecked, or nil.
func UncheckedError(r *Result) error { return r.unchecked }

// WritesEdit reports whether an edit stands in the transaction's own actions or in
// those of a proposal that it executes, and not only in what contracts send.
func WritesEdit(r *Result) bool { return r.written }

// OnlyProposed reports whether a later result follows from a proposal that the transaction makes and does not approve.
func OnlyProposed(r *Result) bool { return r.proposed }

// ChangesControl reports whether it changes who can act for an account, or what
// the next transaction is judged by.
func ChangesControl(r *Result) bool {
	return !r.Impact.Empty() || len(r.Code)+len(r.ABIs)+len(r.Privilege)+len(r.Passing)+len(r.Chain) > 0
}

// LockedOut lists the account of each lock-out that is shown, and not just feared.
func LockedOut(r *Result) (accounts []antelope.Name) {
	for _, a := range r.Impact.Lockouts {
		if !a.Unsure() {
			accounts = append(accounts, a.Permission.Actor)
		}
	}
	return accounts
}

// A Later is a transaction that can run once the rehearsed one has.
type Later struct {
	// Proposal is nil for a wrapped transaction that its contract did not run.
	Proposal *proposals.ID `json:"proposal,omitempty"`
	// AsWritten is set if it is the rehearsed transaction, or Proposal, read without what its contracts send.
	AsWritten bool `json:"as_written,omitempty"`
	Result
}

// Results returns a report's own result, and then the later ones.
func Results(r *Report) []*Result {
	all := []*Result{&r.Result}
	for _, l := range r.Later {
		all = append(all, &l.Result)
	}
	return all
}

// LocksOut reports whether the transaction, or a later one, is shown to lock anyone out.
func (r *Report) LocksOut() bool {
	return slices.ContainsFunc(Results(r), func(r *Result) bool { return len(LockedOut(r)) > 0 })
}

// Complete reports whether the transaction and every later one ran to the end, and
// it is known whether they lock anyone out or leave an invariant broken.
func (r *Report) Complete() bool {
	return !slices.ContainsFunc(Results(r), func(r *Result) bool {
		return !r.Ran || r.Outcome == Unknown || r.Unchecked != "" || slices.ContainsFunc(r.Impact.Lockouts, impact.Alert.Unsure) ||
			anyInvariant(r, control.Undecided)
	})
}

// A CodeChange is an account's new contract.
type CodeChange struct {
	Account antelope.Name `json:"account"`
	// SHA256 is zero if the code is removed. Replaces is zero if there was none, or that is not known.
	SHA256   antelope.Checksum256 `json:"sha256"`
	Replaces antelope.Checksum256 `json:"replaces,omitzero"`
	Bytes    int                  `json:"bytes"`
	// Passing is set if a later action replaces it.
	Passing bool `json:"passing,omitempty"`
	// Matches names the expected build that it is.
	Matches string `json:"matches,omitempty"`
	// Privileged is set if the code can act as any account.
	Privileged bool `json:"privileged"`
	// ActsAs has the permissions that the code satisfies alone, and HelpsWith those to which it adds weight.
	ActsAs    []analysis.Ref `json:"acts_as"`
	HelpsWith []analysis.Ref `json:"helps_with"`
	// Unseen, if set, says why there may be others.
	Unseen string `json:"unseen,omitempty"`
}

// An ABIChange is an account's new ABI.
type ABIChange struct {
	Account antelope.Name        `json:"account"`
	SHA256  antelope.Checksum256 `json:"sha256"` // zero if it is removed
	// Invalid, if set, says why clients cannot use it.
	Invalid string `json:"invalid,omitempty"`
	// Tables has those with live rows that it describes otherwise, or not at all.
	Tables []TableChange `json:"tables"`
	// Unseen, if set, says why not every live row was examined.
	Unseen string `json:"unseen,omitempty"`
}

// A TableChange says how a new ABI reads a table's live rows.
type TableChange struct {
	Table    antelope.Name `json:"table"`
	Dropped  bool          `json:"dropped"`
	Examined int           `json:"examined"`
	// Unreadable counts the examined rows that it cannot read to their end. Example is the first, with the reason.
	Unreadable int    `json:"unreadable"`
	Example    string `json:"example,omitempty"`
}

// A PrivilegeChange grants or withdraws an account's privilege.
type PrivilegeChange struct {
	Account    antelope.Name `json:"account"`
	Privileged bool          `json:"privileged"`
}

// A Balance is an account's holding of one token, in a table laid out as the standard contract's.
type Balance struct {
	Account  antelope.Name  `json:"account"`
	Contract antelope.Name  `json:"contract"`
	Before   antelope.Asset `json:"before"`
	After    antelope.Asset `json:"after"`
}

// RAM is an account's use and quota, in bytes, and its weights of NET and CPU. -1 is no limit.
type RAM struct {
	Account     antelope.Name `json:"account"`
	Before      int64         `json:"before"`
	After       int64         `json:"after"`
	QuotaBefore int64         `json:"quota_before"`
	QuotaAfter  int64         `json:"quota_after"`
	NETBefore   int64         `json:"net_weight_before"`
	NETAfter    int64         `json:"net_weight_after"`
	CPUBefore   int64         `json:"cpu_weight_before"`
	CPUAfter    int64         `json:"cpu_weight_after"`
}

// A Row is a changed row. Each side is decoded by the ABI of its time, is a string
// of hex if that cannot account for its bytes, and is null where there is no row.
type Row struct {
	Contract antelope.Name   `json:"contract"`
	Scope    antelope.Name   `json:"scope"`
	Table    antelope.Name   `json:"table"`
	Key      uint64          `json:"key,string"`
	Before   json.RawMessage `json:"before"`
	After    json.RawMessage `json:"after"`
}

// A Status says how far an action got.
type Status string

// The statuses.
const (
	Ran    Status = "ran"
	Failed Status = "failed"
	NotRun Status = "not-run"
)

// An Action is a node of the tree of actions.
type Action struct {
	Account       antelope.Name    `json:"account"`
	Name          antelope.Name    `json:"name"`
	Authorization []antelope.Level `json:"authorization"`
	// Data is decoded by the ABI in force when the action runs, or is a string of hex.
	// Code and ABIs in it are given by their SHA-256.
	Data json.RawMessage `json:"data"`
	// Caveat says why Data is hex, or that it does not show all of the bytes.
	Caveat string `json:"caveat,omitempty"`
	Status Status `json:"status"`
	// Sender is the contract that sent it inline, and Notified the other accounts that it reached.
	Sender   antelope.Name   `json:"sender,omitempty"`
	Notified []antelope.Name `json:"notified,omitempty"`
	// Inline has the actions that follow from it at once.
	Inline []*Action `json:"inline,omitempty"`
	// Proposal is the one that it makes, approves or executes.
	Proposal *proposals.ID `json:"proposal,omitempty"`
	// Later has the actions of a transaction that it proposes, approves or holds, and does not run.
	Later []*Action `json:"later,omitempty"`

	packed antelope.Action
	opened bool
}

// A RiskKind names what could change.
type RiskKind string

// The kinds of risk.
const (
	Refunded         RiskKind = "refunded"          // a contract sends back what the transaction pays
	ProposalReplaced RiskKind = "proposal-replaced" // another transaction is put under a proposal's name
	CodeReplaced     RiskKind = "code-replaced"
	CodeDeployed     RiskKind = "code-deployed" // on an account that is reached and has none
	RowsChanged      RiskKind = "rows-changed"
	ReadsClock       RiskKind = "reads-clock"
	ReadsTransaction RiskKind = "reads-transaction"
	ExecutedLater    RiskKind = "executed-later"
	StateMoved       RiskKind = "state-moved" // while it was being read from a node
)

// A Risk is something that could make a transaction do otherwise.
type Risk struct {
	Kind    RiskKind      `json:"kind"`
	Account antelope.Name `json:"account,omitempty"`
	Message string        `json:"message"`
	// By has the permissions of which any one could cause it. It is empty if that is not up to a permission.
	By []analysis.Ref `json:"by"`
}
