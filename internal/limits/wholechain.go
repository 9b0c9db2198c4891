package limits

// Bounds on going through every account of a chain. All are our choice.
const (
	// DecodedAccounts is how many of a ledger's accounts one request keeps decoded,
	// at about half a kilobyte each. It holds a batch of an audit and what that leads to.
	DecodedAccounts = 1 << 16
)
