package who

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/words"
)

// A Verdict answers "can it be signed?".
type Verdict string

// The verdicts. Unknown means that an account could not be read or that the
// work ran out.
const (
	Yes     Verdict = "yes"
	No      Verdict = "no"
	Unknown Verdict = "unknown"
)

// A Way is evidence that suffices, and from which nothing can be left out.
type Way struct {
	Keys []antelope.PublicKey `json:"keys"`
	// DelaySec is the delay needed. With proposals it is the longest that any
	// one of them, or any one approval, needs.
	DelaySec uint32 `json:"delay_sec"`
	// Contracts are those whose code must send the action or an approval.
	Contracts []antelope.Name `json:"contracts"`
	// Have holds the keys already at hand that the way uses, besides Keys.
	Have []antelope.PublicKey `json:"have,omitempty"`
	// Declare is the permission to put on the action, when an action was asked about.
	Declare antelope.Level `json:"declare,omitzero"`
	// Approvals is set for a way through the multisig contract.
	Approvals []Approval `json:"approvals,omitempty"`
	// ListedBy gives, for each of Keys, the nearest permission that lists it.
	ListedBy []antelope.Level `json:"-"`
}

// An Approval is one level's consent to a proposal, and how it is given.
type Approval struct {
	Level antelope.Level `json:"level"`
	Way
}

// Signers counts the keys and contracts.
func (w Way) Signers() int { return len(w.Keys) + len(w.Contracts) }

// Within reports whether w needs nothing that other does not.
func (w Way) Within(other Way) bool {
	return w.DelaySec <= other.DelaySec && subset(w.Keys, other.Keys) && subset(w.Contracts, other.Contracts)
}

func subset[T comparable](some, all []T) bool {
	return len(some) <= len(all) && !slices.ContainsFunc(some, func(x T) bool { return !slices.Contains(all, x) })
}

func (g *graph) way(p proof, have []int) Way {
	w := Way{Keys: []antelope.PublicKey{}, DelaySec: p.delay, Contracts: []antelope.Name{}}
	for _, i := range slices.Sorted(slices.Values(p.atoms)) {
		switch a := g.atoms[i]; {
		case isContract(a.signer):
			w.Contracts = append(w.Contracts, a.contract)
		case slices.Contains(have, i):
			w.Have = append(w.Have, a.key)
		default:
			w.Keys, w.ListedBy = append(w.Keys, a.key), append(w.ListedBy, a.listedBy)
		}
	}
	return w
}

// sortWays puts the soonest first, then keys before contracts, then the smallest.
func sortWays(ways []Way) {
	slices.SortStableFunc(ways, func(a, b Way) int {
		return cmp.Or(cmp.Compare(a.DelaySec, b.DelaySec), cmp.Compare(len(a.Contracts), len(b.Contracts)), cmp.Compare(len(a.Keys), len(b.Keys)))
	})
}

// A Stop says why a list ends early.
type Stop string

// The reasons to stop.
const (
	AtLimit   Stop = "limit" // there are more ways than were asked for
	OutOfWork Stop = "work"
)

// A Report lists who can sign.
type Report struct {
	Verdict Verdict `json:"verdict"`
	// Sets holds the ways that one transaction or inline action can use.
	Sets []Way `json:"sets"`
	// Complete is false if the search stopped or met something unknown.
	Complete bool `json:"complete"`
	Stopped  Stop `json:"stopped,omitempty"`
	// Unknown names the accounts that could not be read. Ways through them are not listed.
	Unknown []antelope.Name `json:"unknown,omitempty"`
	// LinksUnknown names the accounts whose links matter and are not in the source.
	LinksUnknown []antelope.Name `json:"links_unknown,omitempty"`
	// Msig holds the ways that exist only through the multisig contract.
	Msig []Way `json:"msig_sets"`
	// Fewest holds the way with the fewest keys, for each delay that lowers
	// their number, even where Sets is cut short. Unless FewestProven is set,
	// smaller ones may exist.
	Fewest       []Way `json:"fewest"`
	FewestProven bool  `json:"fewest_proven"`
	// Action is set when an action was asked about.
	Action *ActionRule `json:"action,omitempty"`
	// Have repeats the keys that were given as at hand, and Strangers holds
	// those of them that no authority involved lists.
	Have      []antelope.PublicKey `json:"have,omitempty"`
	Strangers []antelope.PublicKey `json:"strangers,omitempty"`
	// NoDelays is set if the chain refuses delayed transactions, so that only proposals can wait.
	NoDelays bool `json:"no_delays,omitempty"`
	// Assumes lists the chain's parameters that the answer rests on and the source does not state.
	Assumes []string `json:"assumes,omitempty"`
	// Refusal says why no signatures at all can authorize a transaction.
	Refusal string `json:"refusal,omitempty"`
	// Formulas describes the permission, each permission that may be declared
	// for the action, or each that the transaction declares.
	Formulas []*Formula `json:"formulas"`
}

// An ActionRule says what an account must declare for an action.
type ActionRule struct {
	Account  antelope.Name `json:"account"`
	Contract antelope.Name `json:"contract"`
	Action   antelope.Name `json:"action"`
	// Minimum is the lowest permission that will do, or the dialect's eosio.any.
	Minimum antelope.Name `json:"minimum"`
}

// Uncertain reports whether the answer depends on something that could not be read.
func (r *Report) Uncertain() bool {
	return r.Verdict == Unknown || len(r.Unknown) > 0 || len(r.LinksUnknown) > 0
}

// Manner says how a way signs where that is not plainly, as " through eosio.msig after 1h".
func Manner(w Way, d antelope.Dialect) (how string) {
	if len(w.Approvals) > 0 {
		how = " through " + d.Msig().String()
	}
	if w.DelaySec > 0 {
		how += " after " + words.Seconds(w.DelaySec)
	}
	return how
}
