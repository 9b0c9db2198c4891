package limits

import "time"

// Bounds on the search for damage in a data directory. All are our choice.
const (
	// WitnessSync is how long the record of the last acknowledged write may wait
	// for its sync. A sync with each batch would halve the rate of batches.
	WitnessSync = time.Second

	// ScrubAtStartBytes is how much of the tables a node reads before it serves.
	// It covers a small chain whole, and keeps the start of a large one quick.
	ScrubAtStartBytes = 64 << 20

	// ScrubDelay is how long after its start a node begins to read all tables,
	// ScrubBytesPerSecond how fast it goes, and ScrubInterval how long it rests
	// before the next pass. They leave the disk to transactions.
	ScrubDelay          = time.Minute
	ScrubBytesPerSecond = 8 << 20
	ScrubInterval       = 24 * time.Hour
)
