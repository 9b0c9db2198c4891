package limits

// Bounds of a transaction. All are protocol rules, at nodeos's default values.
const (
	// TransactionLifetimeSec is how far ahead a transaction may expire.
	TransactionLifetimeSec = 60 * 60

	// TransactionNETBytes is the most NET that one transaction may be billed.
	TransactionNETBytes = 512 << 10

	// InlineDepth is how deeply inline actions nest.
	InlineDepth = 4

	// InlineActionBytes bounds a packed inline action, and
	// UnprivilegedInlineBytes the data of one sent without privilege.
	InlineActionBytes       = 512 << 10
	UnprivilegedInlineBytes = 4 << 10

	// BlockNETBytes and BlockCPUMicros are the capacity of a block that
	// accounts with a weight share. Accounts without one are not held to it.
	BlockNETBytes  = 1 << 20
	BlockCPUMicros = 200_000
)

// Bounds of the ledger. All are our choice.
const (
	// WaitingTransactions may be running or waiting for a sync at once. It is
	// a few tenths of a second of work; more are told to come back later.
	WaitingTransactions = 4096

	// AccountCacheBytes and ABICacheBytes bound the memory for decoded records.
	AccountCacheBytes = 48 << 20
	ABICacheBytes     = 32 << 20

	// IDFilterBytes is the size of each of thirty filters of recent transaction
	// ids. After a start, one is rebuilt only from up to IDFilterLoad stored
	// ids. Past either bound, checks for duplicates get slower and stay exact.
	IDFilterBytes = 1 << 20
	IDFilterLoad  = 50_000

	// DelayedPerUpdate and PrunedPerUpdate bound the upkeep done in one turn
	// of the writer, so that a backlog never makes a batch too large.
	DelayedPerUpdate = 64
	PrunedPerUpdate  = 2048
)
