package limits

// Bounds of a transaction. All are protocol rules, at nodeos's default values. A
// chain's parameters may differ.
const (
	// TransactionLifetimeSec is how far ahead a transaction may expire.
	TransactionLifetimeSec = 60 * 60

	// TransactionNETBytes is the most NET that one transaction may be billed.
	TransactionNETBytes = 512 << 10

	// InlineDepth is how deeply inline actions nest.
	InlineDepth = 4

	// InlineActionBytes bounds a packed inline action, and
	// UnprivilegedInlineBytes the data of one sent without privilege, which
	// only Leap 4 bounds.
	InlineActionBytes       = 512 << 10
	UnprivilegedInlineBytes = 4 << 10

	// BlockNETBytes and BlockCPUMicros are the capacity of a block that
	// accounts with a weight share. Accounts without one are not held to it.
	BlockNETBytes  = 1 << 20
	BlockCPUMicros = 200_000
)

// Bounds of the ledger. All are our choice.
const (
	// WaitingTransactions may be running or waiting for a sync at once. It is
	// a few tenths of a second of work; more are told to come back later.
	WaitingTransactions = 4096

	// AccountCacheBytes and ABICacheBytes bound the memory for decoded records.
	AccountCacheBytes = 48 << 20
	ABICacheBytes     = 32 << 20

	// IDFilterBytes is the size of each of thirty filters of recent transaction
	// ids. After a start, one is rebuilt only from up to IDFilterLoad stored
	// ids. Past either bound, checks for duplicates get slower and stay exact.
	IDFilterBytes = 1 << 20
	IDFilterLoad  = 50_000

	// DelayedPerUpdate and PrunedPerUpdate bound the upkeep done in one turn
	// of the writer, so that a backlog never makes a batch too large.
	DelayedPerUpdate = 64
	PrunedPerUpdate  = 2048
)

// The shape of a WASM module. Protocol rules: the defaults of nodeos.
const (
	// WASMCodeBytes bounds a module.
	WASMCodeBytes = 20 << 20
	// WASMPages bounds linear memory, in pages of 64 KiB: 33 MiB.
	WASMPages = 528
	// WASMDataBytes is how far into memory data segments may reach.
	WASMDataBytes = 64 << 10
	// WASMCallDepth counts the frames of the contract's own functions.
	WASMCallDepth = 251
	// WASMSectionEntries bounds the entries of each section.
	WASMSectionEntries = 8192
	// WASMTableEntries bounds the table of indirect calls.
	WASMTableEntries = 1024
	// WASMGlobalBytes bounds all mutable globals together.
	WASMGlobalBytes = 1024
	// WASMLocalBytes bounds one function's parameters and locals.
	WASMLocalBytes = 8192
	// WASMNesting bounds nested blocks, loops and ifs.
	WASMNesting = 1024
	// WASMSymbolBytes bounds the name of an import or export.
	WASMSymbolBytes = 8192
)

// A running contract.
const (
	// ReturnValueBytes bounds an action's result, except in a read-only
	// transaction. Protocol rule.
	ReturnValueBytes = 256
	// AssertMessageBytes is where a contract's refusal is cut. Protocol rule.
	AssertMessageBytes = 1024
	// WorkPerMicrosecond converts counted work to billed CPU time. Our choice:
	// a unit is one WASM instruction, and 1 ns is slow for one.
	WorkPerMicrosecond = 1000
	// TransactionWork bounds the work of one transaction by default. Our
	// choice: the 150 ms that nodeos allows.
	TransactionWork = 150_000 * WorkPerMicrosecond
	// ConsoleBytes is where one action's console output is cut. Our choice:
	// traces are kept in memory and sent to the client.
	ConsoleBytes = 64 << 10
	// WASMCacheBytes bounds the estimated memory of compiled contracts. Our
	// choice: room for some dozens the size of the system contract.
	WASMCacheBytes = 256 << 20
	// WASMCompileEffort is the estimated time, in microseconds, above which a module is
	// interpreted, not compiled. Our choice: compiling takes more than linear
	// time in a function's size, and holds up the ledger.
	WASMCompileEffort = 2_000_000
)

// Table queries. Our choices: nodeos stops by the clock instead. A page that
// reaches one of them says where to go on.
const (
	// TablePageRows bounds the rows of a page.
	TablePageRows = 1000
	// TablePageBytes ends a page once its rows hold this much.
	TablePageBytes = 4 << 20
	// TablePageVisits bounds the entries looked at, returned or not.
	TablePageVisits = 20_000
)
