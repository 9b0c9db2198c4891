package limits

import "time"

// Bounds on signing with a key that topi does not hold. All are our choice.
const (
	// SigningRequestBytes bounds a request once inflated. It has room for the largest transaction that chains take.
	SigningRequestBytes = 1 << 20

	// KeosdAnswer is how long keosd may take to list its keys before it counts as absent.
	KeosdAnswer = 5 * time.Second

	// AgentBytes is the longest message that OpenSSH's agent reads. It is given the whole transaction.
	AgentBytes = 256 << 10

	// CallbackBytes bounds what a relay passes on. A callback repeats the request.
	CallbackBytes = 4 << 20

	// RelayPause is the time before a lost connection to a relay is made again.
	RelayPause = time.Second
)
