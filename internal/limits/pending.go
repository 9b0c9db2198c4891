package limits

// Bounds on the search for pending transactions and privileged accounts. All are our choice.
const (
	// Proposers bounds the accounts whose proposals are searched. Each costs a
	// node a request or two, and the largest public chain has a few thousand.
	Proposers = 20_000

	// FewProposers bounds them for the guard, a plan's impact, an account's page and the routes,
	// where a search of some thousand requests would hold up an urgent edit or a reply.
	FewProposers = 100

	// Proposals bounds the proposals of one search, expired ones included, and
	// also the accounts that have invalidated their approvals.
	Proposals = 200_000

	// ProposalBytes bounds the unexpired transactions that one search keeps in memory.
	ProposalBytes = 256 << 20

	// PrivilegeSearch bounds the accounts of a ledger that one request reads to
	// find the privileged ones, since no index holds them.
	PrivilegeSearch = 10_000
)
