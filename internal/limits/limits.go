// Package limits names every bound that topi enforces. Each is marked as a
// protocol rule, which must equal nodeos's, or as our choice.
package limits

import "time"

const (
	// AuthorityDepth is how many hops from a declared level the walk stops
	// opening permissions. Protocol rule.
	AuthorityDepth = 6

	// AuthorityFactors bounds the keys, levels and waits of one authority, so
	// that their weights add up within 32 bits. Protocol rule.
	AuthorityFactors = 1 << 16

	// TransactionDelay is the longest delay and the longest wait. Protocol rule.
	TransactionDelay = 45 * 24 * time.Hour

	// AuthorityWork bounds the factors and permissions that one check may
	// look at. Our choice: it stands in for nodeos's time limit, and is some
	// milliseconds of work.
	AuthorityWork = 500_000

	// InflatedBytes bounds a zlib transaction, and its context-free data, once
	// inflated. Protocol rule.
	InflatedBytes = 1 << 20

	// ListItems bounds each list in a transaction or an authority. Our choice:
	// an empty item takes one byte packed and 24 in memory. No valid authority
	// has more, and only empty context-free items could fit in a transaction.
	ListItems = AuthorityFactors

	// Signatures bounds the signatures on one transaction. Our choice: each
	// costs a key recovery before anything is known about the sender.
	Signatures = 256

	// WebAuthnBytes bounds the variable part of a WebAuthn key or signature.
	// Our choice, equal to nodeos's default; base58 takes quadratic time.
	WebAuthnBytes = 16 << 10

	// InputBytes bounds a file that a user names. Our choice: 100,000 saved
	// accounts take about a quarter of it.
	InputBytes = 1 << 30
)

// Bounds on converting a contract's data.
const (
	// ABINesting bounds how deep a value may nest. Reading, a struct takes two
	// levels and anything else one. Protocol rule.
	ABINesting = 32

	// ABIBinaryBytes bounds a value converted from JSON. Protocol rule.
	ABIBinaryBytes = 1 << 20

	// ABIJSONBytes bounds the JSON of one value, read or written. Our choice:
	// it holds the largest transaction's data in hexadecimal many times over.
	ABIJSONBytes = 16 << 20

	// ABIExpansion bounds the JSON written for each byte of data, beyond a first
	// ABIExpansionFree bytes. Our choice: field names come from the ABI, so
	// without it a small action could cost megabytes to show.
	ABIExpansion     = 256
	ABIExpansionFree = 16 << 10

	// ABISteps bounds the values and fields that one conversion from JSON
	// visits. Our choice: it stands in for nodeos's time limit.
	ABISteps = 4 << 20
)
