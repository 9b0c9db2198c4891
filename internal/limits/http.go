package limits

import "time"

// Bounds of the HTTP server. All are our choice unless marked otherwise.
const (
	// RequestBody is the largest request. It holds the largest transaction
	// written in hex, and is twice nodeos's default.
	RequestBody = 4 << 20
	// RequestHeader is the most that a request's line and headers may take.
	RequestHeader = 16 << 10
	// RequestValues is the most JSON values in a request: each may take fifty
	// times its length once decoded.
	RequestValues = 200_000
	// SmallCall is how much of a request and its reply is not counted against
	// BytesInFlight, so that large ones cannot crowd out ordinary ones.
	SmallCall = 32 << 10
	// BytesInFlight is what requests and replies may hold together beyond that.
	BytesInFlight = 64 << 20
	// TransactionMemory is the most that one transaction and its trace are
	// expected to take: room for some 14,000 actions.
	TransactionMemory = 16 << 20
	// Unpacking is how many compressed or large transactions are unpacked at once.
	Unpacking = 2
	// ReplyPage is the size at which a list ends its page and says "more".
	ReplyPage = 4 << 20
	// DecodedData is how much of one reply may be action data decoded by an
	// ABI. An ABI can expand a byte to kilobytes, so the rest is left as hex.
	DecodedData = 8 << 20
	// TraceBytes is the size past which a trace leaves out its actions' data
	// and console output, since every notification repeats the data.
	TraceBytes = 16 << 20

	// Connections is how many may be open. One more closes the one that
	// has been idle or stalled longest.
	Connections = 4096
	// TransactionsInFlight is how many may be under way before 429 is answered.
	TransactionsInFlight = 2048
	// ReadQueue is how many reads may wait for a core before 429 is answered.
	ReadQueue = 1024
	// SlowQueue is the same for whole blocks, trial runs, /v1/topi and the
	// advice on refusals, which may each take a core for a noticeable time.
	SlowQueue = 64

	// TransactionBatch is the most that push_transactions takes (as nodeos).
	TransactionBatch = 1000
	// ScheduledRows is the most scheduled transactions in one reply.
	ScheduledRows = 1000
	// AuthorizerRows is the most that get_accounts_by_authorizers returns. It
	// has no paging, so a longer answer is refused and never cut short.
	AuthorizerRows = 50_000
	// QueryKeys is the most keys and accounts that one request may ask about.
	QueryKeys = 10_000

	// HeaderTimeout is how long a client may take to send its headers.
	HeaderTimeout = 10 * time.Second
	// RequestTimeout is how long it may take to send a whole request.
	RequestTimeout = 30 * time.Second
	// ReplyTimeout is how long a request may take from its headers to the last
	// byte of its reply.
	ReplyTimeout = 60 * time.Second
	// IdleTimeout is how long a connection is kept between requests.
	IdleTimeout = 2 * time.Minute
	// PlainRequest is the largest request, with its headers, that is answered
	// without net/http. Each open connection holds that much.
	PlainRequest = 8 << 10
	// PlainPatience is how long the rest of such a request is waited for, before
	// net/http takes over and HeaderTimeout and RequestTimeout begin.
	PlainPatience = 250 * time.Millisecond
	// DeadlineSlack is how much sooner than ReplyTimeout or IdleTimeout a
	// connection of such requests may time out.
	DeadlineSlack = time.Second
	// ShutdownGrace is how long requests under way may take after a signal.
	ShutdownGrace = 10 * time.Second
)

// Bounds of the page. All are our choice. Its searches are bounded as those of /v1/topi are.
const (
	// PageNames is how many accounts one list shows.
	PageNames = 120
	// PageWays is how many ways to sign are shown for one permission.
	PageWays = 8
	// PageQuorumWays is how many are searched for, to see whether they are all the
	// choices of a plain quorum. It is enough for any 5 of 10.
	PageQuorumWays = 256
	// PageMembers is how many members of a quorum are shown one by one before they are folded.
	PageMembers = 8
	// PageSummary is how many kinds of finding the list of accounts shows, and how many proposals an account does.
	PageSummary = 5
	// PageSearchTime is how long the page searches for proposals. It leaves time to rehearse them.
	PageSearchTime = 20 * time.Second
	// PageSigners is how many keys, and how many approvals, can be ticked. All
	// of them together fit in a URL within RequestHeader.
	PageSigners = 150
	// PageItems is how many permissions, changes, proposals or waiting
	// transactions are worked out and shown in one list.
	PageItems = 25
	// PageActions is how many of a transaction's actions are decoded.
	PageActions = 100
	// PageSkip is how far the lists of proposals and waiting transactions can
	// be paged. What is skipped must still be read.
	PageSkip = 1000
	// PageFile bounds the text of a permission file that is edited in the page.
	PageFile = 256 << 10
	// PageTests bounds its tests, each of which is a check.
	PageTests = 200
	// PageFreshness is how long "topi ui" keeps what it has read: long enough
	// that ticking signers does not ask a public node for everything again.
	PageFreshness = 5 * time.Second
)
