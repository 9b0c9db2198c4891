package limits

const (
	// WhoWays is how many ways to sign are listed unless the user asks for
	// more. Our choice: 15 of 21 alone has 54,264.
	WhoWays = 1000

	// RequestWork bounds all the analysis behind one HTTP request, in steps of
	// about one weight added. Our choice: a fraction of a second. The bounds on
	// work below are shares of it, or of a command's budget, which has no limit.
	RequestWork = 100_000_000

	// RemedyWork bounds the search for a refusal's remedies. Our choice. Past it
	// the verdict stands, but a remedy may be missing or larger than it need be.
	RemedyWork = 75_000_000

	// RefusalWork bounds the explanation of a transaction that the server refused.
	// Our choice: anyone can send one. Past it the client gets the bare refusal.
	RefusalWork = 450_000

	// WhoWork bounds a search for ways to sign.
	// Our choice: a few seconds. Listing 1,000 ways of a nested 15 of
	// 21 takes a small part of it.
	WhoWork = 1_000_000_000

	// WhoPermissions bounds the permissions read for one question. Our choice:
	// proposals can approve proposals, so the node's depth limit is no bound.
	WhoPermissions = 20_000

	// AuditWork bounds the search on each permission that is audited.
	// Our choice: one tangled account must
	// not hold up the rest.
	AuditWork = 20_000_000

	// ImpactWork is the same bound for each permission that an edit changes.
	// Our choice: higher, since running out stops the user's edit.
	ImpactWork = 200_000_000

	// AuditWays bounds the ways of one permission that are tried against
	// another. Our choice.
	AuditWays = 200

	// Dependants bounds the accounts followed outwards from a key or from an
	// edited account. Our choice: each may be a request to a node.
	Dependants = 10_000
)
