// Package fork is a chain's state that fills itself from a node, its upstream.
//
// A [Fork] is a store.Reader with the ledger's own keys, so that the one ledger
// runs on it: a store or a ledger.Copy keeps the writes, and reads fall through.
//
// # Method
//
// [Open] asks, all at once, for what holds for the whole chain. That takes one
// round trip however large the chain is. Everything else waits until its key is
// read. Package ledger turns a key into a question about an account, its
// contract, the index of keys and levels or the delayed transactions, and the
// answer back into records; package rows does the same for tables.
//
// Every question goes through package remote, which paces and retries requests
// and keeps each answer, absences too. So a fork never changes under its
// reader, and agrees with the source whose node it shares. A failure is not
// kept: the next read asks again. A fork holds no client, and remote has no
// question that writes, so nothing can be sent upstream.
//
// # What is not known
//
// What upstream cannot tell is an error, and never an empty answer. Where
// something of little weight stands in, [Fork.Guesses] says so.
//
// Upstream moves on while it is read, so two answers may be of different
// blocks. [Fork.Recheck] asks all questions again: if no answer has changed,
// they very likely held together.
package fork
