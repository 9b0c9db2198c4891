package limits

// Bounds on loading nodeos's snapshots. All are our choice.
const (
	// SnapshotRowBytes bounds one row, which is held whole while it is read. The
	// largest that a chain has is a contract's code, of at most 20 MiB by default.
	SnapshotRowBytes = 64 << 20

	// SnapshotWindowBytes bounds the memory that a zstd file may ask for. It is
	// twice what zstd's long mode takes by default, and what zstd itself grants.
	SnapshotWindowBytes = 256 << 20

	// SnapshotAccountBytes bounds the permissions and links of one account, which
	// are held together. A node would bill several times as much RAM for them.
	SnapshotAccountBytes = 64 << 20

	// SnapshotPayers is how many accounts' sums of RAM are held before they are
	// put aside with the rest of their accounts.
	SnapshotPayers = 1 << 18

	// SortBytes is how much is sorted in memory at once. The rest waits on disk.
	SortBytes = 48 << 20
)
