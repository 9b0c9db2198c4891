package limits

import "time"

// Bounds on reading accounts, explaining a check and drawing. All are our choice.
const (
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
