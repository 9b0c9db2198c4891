package limits

import "time"

// Bounds of a served fork, and of a chain for development. All are our choice.
const (
	// Saves is how many saved states a chain keeps. Each keeps in memory what
	// has been overwritten since it was made.
	Saves = 256
	// ForkHeadWait is how long a reader of a fork waits for the newest block
	// while a transaction waits for upstream. It then gets the last head.
	ForkHeadWait = time.Second
	// ForkUpkeepRetry is how long, by the chain's clock, upkeep that could not
	// read upstream is put off. Each try holds up every transaction.
	ForkUpkeepRetry = 30 * time.Second
)
