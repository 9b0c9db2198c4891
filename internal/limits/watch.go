package limits

import "time"

// Bounds on watching a chain. All are our choice.
const (
	// WatchedAccounts bounds the accounts that a file's accounts rest on. Each costs a request at every look.
	WatchedAccounts = 2000

	// WatchSweep is how many proposers one look reads in full though nothing shows a
	// change there. They take turns, so that a chain with thousands stays cheap to watch.
	WatchSweep = 50

	// WatchRehearsals bounds the transactions that one look rehearses, so that a
	// flood of proposals does not hold up other alerts.
	WatchRehearsals = 100

	// WatchAttempts is at how many looks a transaction is rehearsed while that gives
	// no answer. A node's failure passes, and what topi cannot run does not.
	WatchAttempts = 3

	// WebhookAttempts is how often an alert is posted before it waits for the next look.
	WebhookAttempts = 4

	// WebhookBackoff is the pause after the first failed post. It doubles each time.
	WebhookBackoff = time.Second

	// WebhookTimeout bounds one post.
	WebhookTimeout = 10 * time.Second

	// WebhookText bounds the characters of an alert's text for a chat, where longer messages are refused or split.
	WebhookText = 1900
)
