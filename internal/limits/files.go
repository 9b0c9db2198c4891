package limits

import "time"

// Bounds on permission files and plans. All are our choice.
const (
	// PermissionFileBytes bounds a permission file, which takes some tens of
	// times its size in memory while it is read. 100,000 accounts fit.
	PermissionFileBytes = 32 << 20

	// PermissionFileDepth bounds nesting, aliases followed. The format needs 6.
	PermissionFileDepth = 32

	// PermissionFileAliasBytes bounds what aliases may add to a file, so that a
	// small one cannot stand for an enormous one.
	PermissionFileAliasBytes = 8 << 20

	// RecognisedBytes bounds how much of a file is looked at to tell what it is,
	// when it stands where something else is expected.
	RecognisedBytes = 8 << 20

	// KeyNameLength bounds the name of a key. It is below the length of any
	// key, so that neither can be taken for the other.
	KeyNameLength = 40

	// PlanWays is how many ways to sign a plan lists for each declared permission.
	PlanWays = 5

	// PlanBytes bounds the actions of one planned transaction. It leaves room
	// for the header and the signatures.
	PlanBytes = TransactionNETBytes - 32<<10

	// ApplyAttempts and ApplyPause say how long apply waits for a node to show
	// what was just sent, as one of several behind a balancer may be slow to.
	ApplyAttempts = 8
	ApplyPause    = 500 * time.Millisecond
)

// Bounds on wallets and signing.
const (
	// WalletBytes bounds a wallet file. Our choice: it holds some 200,000 keys.
	WalletBytes = 16 << 20

	// WalletWorkFactor bounds the scrypt cost, as a power of two, of a wallet
	// that is opened. Our choice: 20 takes 1 GiB of memory.
	WalletWorkFactor = 20

	// KeyChoices bounds the sets of keys that a wallet tries when looking for one
	// that leaves no signature unused. Our choice.
	KeyChoices = 256
)
