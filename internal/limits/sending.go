package limits

import "time"

// Bounds on waiting for a transaction that was sent. All are our choice.
const (
	// WaitPause is the time between two looks at the head: half a block.
	WaitPause = 250 * time.Millisecond

	// WaitLook bounds one look, so that a request that hangs is made again.
	WaitLook = 10 * time.Second

	// WaitPatience is how long a node may show nothing new before the outcome
	// counts as unknown. It is the turns of five producers.
	WaitPatience = 30 * time.Second

	// WaitBlocks bounds the blocks read in one look.
	WaitBlocks = 16

	// WaitReads is how many reads in a row must come from the transaction's block
	// or a later one. Each may reach another of the nodes behind a balancer.
	WaitReads = 8

	// WaitForkDepth is how many irreversible blocks on top of a block prove it
	// final, where the last irreversible one is too far ahead to read up to.
	WaitForkDepth = 120

	// WaitQuietly is how long a command waits before it says what for.
	WaitQuietly = 3 * time.Second
)
