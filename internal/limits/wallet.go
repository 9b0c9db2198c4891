package limits

const (
	// WalletBytes bounds a wallet file. Our choice: it holds some 200,000 keys.
	WalletBytes = 16 << 20

	// WalletWorkFactor bounds the scrypt cost, as a power of two, of a wallet
	// that is opened. Our choice: 20 takes 1 GiB of memory.
	WalletWorkFactor = 20

	// GuardedProposals bounds the proposals and wrapped transactions, nested or
	// side by side, that the lock-out guard follows from one transaction. Our
	// choice: each may cost requests to the node and a simulation.
	GuardedProposals = 64

	// KeyChoices bounds the sets of keys that a wallet tries when looking for one
	// that leaves no signature unused. Our choice.
	KeyChoices = 256
)
