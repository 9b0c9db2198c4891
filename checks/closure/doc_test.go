// Package closure has only tests. They hold what topi says about who can come to
// control a permission equal to what signers really achieve on a ledger.
//
// A world is a few accounts, drawn from a seed and written as a short text. For
// each set of its keys, a search plays those signers on a ledger in memory: it
// tries every move in every way until nothing is new, and believes only what the
// ledger has run. It shares no reasoning with package control.
//
// A failure prints the seed and the world, and then shrinks that for as long as anything fails.
//
// To try more worlds:
//
//	go test ./checks/closure -worlds 3000 -first 1000 -timeout 0
package closure
