package limits

import "time"

// Bounds of the page. All are our choice. Its searches are bounded as those of /v1/topi are.
const (
	// PageNames is how many accounts one list shows.
	PageNames = 120
	// PageWays is how many ways to sign are shown for one permission.
	PageWays = 8
	// PageSigners is how many keys, and how many approvals, can be ticked. All
	// of them together fit in a URL within RequestHeader.
	PageSigners = 150
	// PageItems is how many permissions, changes, proposals or waiting
	// transactions are worked out and shown in one list.
	PageItems = 25
	// PageActions is how many of a transaction's actions are decoded.
	PageActions = 100
	// PageSkip is how far the lists of proposals and waiting transactions can
	// be paged. What is skipped must still be read.
	PageSkip = 1000
	// PageFile bounds the text of a permission file that is edited in the page.
	PageFile = 256 << 10
	// PageTests bounds its tests, each of which is a check.
	PageTests = 200
	// PageFreshness is how long "topi ui" keeps what it has read: long enough
	// that ticking signers does not ask a public node for everything again.
	PageFreshness = 5 * time.Second
)
