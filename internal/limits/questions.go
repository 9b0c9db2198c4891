package limits

import "time"

// Bounds on reading accounts, explaining a check and drawing. All are our choice.
const (
	// ClientTimeout bounds one request to a node unless the caller says
	// otherwise. Our choice.
	ClientTimeout = 30 * time.Second

	// ClientReply bounds a node's reply. Our choice: the fullest blocks of public
	// chains are a few tens of megabytes as JSON.
	ClientReply = 64 << 20

	// FetchParallel is how many requests a source has open to a node at once.
	// Public nodes throttle callers that open many.
	FetchParallel = 4

	// FetchAttempts is how often a request is tried while the node answers 429 or 5xx.
	FetchAttempts = 5

	// FetchBackoff is the pause after the first such answer. It doubles each time.
	FetchBackoff = 250 * time.Millisecond

	// FetchLongestPause caps the pause that a node may ask for with Retry-After.
	FetchLongestPause = 30 * time.Second

	// FetchGiveUp is how many requests in a row may fail for good before a node
	// counts as down, so that a long list of accounts does not wait on each.
	FetchGiveUp = 8

	// FetchAhead bounds the accounts that one call fetches before they are needed.
	FetchAhead = 2000

	// AccountNamesPage bounds the names in one reply of /v1/topi/accounts.
	AccountNamesPage = 10_000

	// ExplainNodes bounds the lines of an explanation's tree.
	ExplainNodes = 5000

	// ExplainStrangers is how many unrecognised signatures are tried under each
	// public chain's id. Each try costs a key recovery.
	ExplainStrangers = 2

	// ExplainText bounds the bytes that an explanation adds to a refusal.
	ExplainText = 4096

	// QuestionABIs bounds the ABIs loaded to pack a transaction that is to be checked, or for one page.
	QuestionABIs = 25

	// GraphAccounts bounds the accounts in one picture, and GraphRows their
	// permissions, factors and links. Nobody can read a larger one.
	GraphAccounts = 200
	GraphRows     = 4000

	// GraphLanes bounds how often, in one picture, arrows pass a column of
	// accounts. Unbounded, it grows with the product of the two limits above.
	GraphLanes = 10_000

	// GraphPixels bounds a PNG, which takes five bytes a pixel while it is drawn.
	GraphPixels = 64 << 20

	// GraphRequestPixels is the same for a request to /v1/topi/graph.
	GraphRequestPixels = 8 << 20

	// AuditRequestAccounts bounds the accounts of one request to /v1/topi/audit.
	AuditRequestAccounts = 1000

	// SearchRequestAccounts bounds the accounts that a chain's index may give
	// for one key or actor while a request is answered.
	SearchRequestAccounts = 10_000
)

// Bounds on searches.
const (
	// WhoWays is how many ways to sign are listed unless the user asks for
	// more. Our choice: 15 of 21 alone has 54,264.
	WhoWays = 1000

	// RequestWork bounds all the analysis behind one HTTP request, in steps of
	// about one weight added. Our choice: a fraction of a second. The bounds on
	// work below are shares of it, or of a command's budget, which has no limit.
	RequestWork = 100_000_000

	// RemedyWork bounds the search for a refusal's remedies. Our choice. Past it
	// the verdict stands, but a remedy may be missing or larger than it need be.
	RemedyWork = 75_000_000

	// RefusalWork bounds the explanation of a transaction that the server refused.
	// Our choice: anyone can send one. Past it the client gets the bare refusal.
	RefusalWork = 450_000

	// WhoWork bounds a search for ways to sign. Our choice: a few seconds.
	// Listing 1,000 ways of a nested 15 of 21 takes a small part of it.
	WhoWork = 1_000_000_000

	// WhoPermissions bounds the permissions read for one question. Our choice:
	// proposals can approve proposals, so the node's depth limit is no bound.
	WhoPermissions = 20_000

	// AuditWork bounds the search on each permission that is audited. Our
	// choice: one tangled account must not hold up the rest.
	AuditWork = 20_000_000

	// ImpactWork is the same bound for each permission that an edit changes.
	// Our choice: higher, since few are searched and the user reads each.
	ImpactWork = 200_000_000

	// AuditWays bounds the ways of one permission that are tried against
	// another. Our choice.
	AuditWays = 200

	// Dependants bounds the accounts followed outwards from a key or from an
	// edited account. Our choice: each may be a request to a node.
	Dependants = 10_000
)
