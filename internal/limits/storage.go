package limits

// Bounds of the store. All are our choice.
const (
	// UnsyncedBytes is how much may wait for the next sync before writers are
	// told to come back later. It bounds memory while the disk is slow.
	UnsyncedBytes = 32 << 20

	// StoreCacheBytes is the memory for cached blocks and write buffers.
	StoreCacheBytes = 112 << 20

	// RecentRecords is how many records the writer remembers having read, and
	// RecentRecordBytes the largest of them.
	RecentRecords     = 1024
	RecentRecordBytes = 1 << 10

	// StoreBufferBytes is the size of one write buffer. A start after a crash
	// replays at most two of them.
	StoreBufferBytes = 16 << 20

	// StoredChunkBytes bounds one piece of a backup, a checkpoint or a
	// journal once inflated, so that a damaged length cannot exhaust memory.
	StoredChunkBytes = 256 << 20
)
