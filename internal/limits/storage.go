package limits

import "time"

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

// Bounds of a cluster on PostgreSQL. All are our choice.
const (
	// ClusterLease is how long a silent leader keeps the lead. Safety does not
	// depend on it, only how soon another node takes over.
	ClusterLease = 3 * time.Second

	// ClusterMaxLag is the default for how old a node's knowledge of the
	// journal may be before it refuses to answer.
	ClusterMaxLag = 2 * time.Second

	// ClusterLeastLag is the least that an operator may choose instead. It
	// leaves room for several polls.
	ClusterLeastLag = 250 * time.Millisecond

	// ClusterPoll is how often an idle follower asks for new batches.
	ClusterPoll = 50 * time.Millisecond

	// ClusterQuery is how long a statement may take before its connection is
	// given up for dead.
	ClusterQuery = 5 * time.Second

	// ClusterStandbyWait is how long a statement may take before a node asks
	// whether a standby is the reason. It is far above a healthy commit, and
	// below ClusterMaxLag so that a refusal can name the cause.
	ClusterStandbyWait = time.Second

	// ClusterBytesPerSecond is the slowest link that topi allows for: a large
	// batch gets that much more time.
	ClusterBytesPerSecond = 1 << 20

	// ClusterBatchBytes bounds the keys and values of one batch. UnsyncedBytes
	// keeps transactions well below it, so only a chain that starts with some
	// hundreds of thousands of loaded accounts meets it.
	ClusterBatchBytes = StoredChunkBytes / 2

	// ClusterResolve is how long clients are kept waiting while the leader
	// tries to learn whether their batch was committed.
	ClusterResolve = 10 * time.Second

	// ClusterForward is how long a follower waits for the leader's reply.
	ClusterForward = 30 * time.Second

	// ClusterForwards is how many transactions a follower forwards at once.
	ClusterForwards = 1024

	// CheckpointBytes is the least the journal grows between checkpoints. It
	// also grows by the size of the last one, so that checkpoints never cost
	// more than the journal itself.
	CheckpointBytes = 64 << 20
)

// Bounds on backups of a running node. All are our choice.
const (
	// BackupCallers is how many are served at once. Others wait their turn.
	BackupCallers = 4

	// BackupGreeting is how long a caller has to show the secret.
	BackupGreeting = 2 * time.Second

	// BackupStall is how long either side may do nothing. A backup holds a
	// snapshot, which keeps old data on disk.
	BackupStall = 5 * time.Minute
)
