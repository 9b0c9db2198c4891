package limits

// Bounds on going through every account of a chain. All are our choice.
const (
	// DecodedAccounts is how many of a ledger's accounts one request keeps decoded,
	// at about half a kilobyte each. It holds a batch of an audit and what that leads to.
	DecodedAccounts = 1 << 16

	// AuditBatch is how many accounts share one reading of what they depend on. It is
	// large, since a long chain of delegations is read again for each batch.
	AuditBatch = 20_000

	// AuditWorkers bounds the batches that are examined at once, and so their memory.
	AuditWorkers = 4

	// AuditText is the most findings that an audit prints as text unless asked for all,
	// and the most accounts for which it prints no summary. Past it, it prints AuditGravest of them.
	AuditText    = 1000
	AuditGravest = 20

	// AuditTopKeys is how many of the keys that control most an audit names.
	AuditTopKeys = 10

	// ExportBatch is how many accounts an export holds at once, at some tens of kilobytes each.
	ExportBatch = 500

	// SpoolBytes is how much one spool keeps in memory, and SpoolKeys how many keys
	// one table does. More than that goes to a temporary file.
	SpoolBytes = 256 << 10
	SpoolKeys  = 10_000
)
