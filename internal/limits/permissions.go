package limits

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

	// KeyNameLength bounds the name of a key. It is below the length of any
	// key, so that neither can be taken for the other.
	KeyNameLength = 40

	// PlanWays is how many ways to sign a plan lists for each transaction.
	PlanWays = 5
)
