package limits

import "time"

// Bounds on a rehearsal.
const (
	// RehearsedProposals bounds the proposals and wrapped transactions, nested or
	// side by side, that are followed from one transaction. Our choice: each may
	// cost requests to the node and a run.
	RehearsedProposals = 64

	// ProposalWaits is how many of an authority's waits are tried as another delay
	// for a proposal. Our choice: each costs a check, and real ones have one or two.
	ProposalWaits = 16

	// RehearsalSteps is what one microsecond of a contract's CPU takes of a
	// request's [RequestWork]. Our choice: a request may run contracts for two seconds.
	RehearsalSteps = 50

	// RehearsalRows is how many changed rows a result lists. Our choice: nobody reads more.
	RehearsalRows = 1000

	// ExaminedRows is how many live rows and scopes are held against a new ABI. Our
	// choice: under a second. From a node, each costs requests, so the bounds are lower.
	ExaminedRows           = 200_000
	ExaminedRowsUpstream   = 2000
	ExaminedScopesUpstream = 50

	// ListRehearsals is how many of the proposals that a command lists are run. Our
	// choice: from a node each costs requests, and a public chain may have hundreds.
	ListRehearsals = 25

	// PageRehearsalTime is how long a list of proposals goes on starting runs. Our
	// choice: from a node each costs requests, and the page must be made in time.
	PageRehearsalTime = 5 * time.Second

	// GuardTime is how long the guard tries to run a transaction that holds no edit
	// as written. Our choice: a slow node must not hold up a payment for long.
	GuardTime = 15 * time.Second
)
