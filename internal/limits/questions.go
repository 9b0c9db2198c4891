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
)
