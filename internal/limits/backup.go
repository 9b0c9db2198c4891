package limits

import "time"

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
