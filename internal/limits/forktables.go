package limits

// Reading a node's tables for a fork. Our choices.
const (
	// ForkLookupRequests bounds the requests made to find one row or entry. The
	// dearest lookup reads ForkSmallTable rows, at some two requests each.
	ForkLookupRequests = 2000
	// ForkRequestsAtOnce bounds the requests that one step of a lookup has under way.
	ForkRequestsAtOnce = 16
	// ForkReadAhead bounds the rows that a scan reads before they are wanted.
	// Each may cost a request.
	ForkReadAhead = 256
	// ForkSmallTable bounds a table that is read whole to learn the key of one row.
	ForkSmallTable = 500
)
