package limits

// Bounds on finding who can come to control a permission. All are our choice.
const (
	// ControlAccounts bounds the accounts that one graph reads beyond those asked about.
	// Each may be a request to a node.
	ControlAccounts = 100_000

	// RouteSteps bounds the steps that a route lists. A long chain has a route at each
	// link, so without it a report would grow with the square of the chain.
	RouteSteps = 24

	// UnreadNamed bounds the unread accounts that one lock-out names.
	UnreadNamed = 50

	// AuditContracts bounds the contracts that an audit names for one permission.
	AuditContracts = 16

	// AuditClimbWork bounds the search, for one permission, for a route upwards that
	// takes several signers. It reads some hundreds of permissions.
	AuditClimbWork = 400_000

	// NearHops and NearFactors bound what a permission may depend on, for audits and
	// edits to list and compare its ways. That work grows faster than the permissions do.
	// Past either, they rest on the closure of control, which follows single signers.
	NearHops    = 16
	NearFactors = 256
)
