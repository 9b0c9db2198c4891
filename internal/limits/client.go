package limits

import "time"

const (
	// ClientTimeout bounds one request to a node unless the caller says
	// otherwise. Our choice.
	ClientTimeout = 30 * time.Second

	// ClientReply bounds a node's reply. Our choice: the fullest blocks of public
	// chains are a few tens of megabytes as JSON.
	ClientReply = 64 << 20
)
