package limits

import "time"

// Bounds on what a fork asks of its upstream. All are our choice.
const (
	// ForkParallel is how many requests the forks of one source have open at
	// once. It is above FetchParallel since someone waits to sign, and the
	// requests are few.
	ForkParallel = 8

	// FetchRest is how long a node that counts as down is left alone before it is tried again.
	FetchRest = 5 * time.Second

	// RehearsalRequests bounds the different requests of one rehearsal, since a
	// contract that walks a table costs a round trip for each row.
	RehearsalRequests = 5000

	// ForkRequests bounds those of a fork that is served. It must keep every answer.
	ForkRequests = 1_000_000

	// ForkWaiting bounds the delayed transactions that a fork or a search reads.
	// A node can only list them all.
	ForkWaiting = 10_000

	// ForkAhead bounds the accounts, and the rows, that a fork reads ahead for one transaction.
	ForkAhead = 64
)
