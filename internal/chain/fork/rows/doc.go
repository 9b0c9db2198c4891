// Package rows reads contracts' tables from a node as they are needed, and shows
// them under the keys of package tables.
//
// # The method
//
// A node's pages hold rows without their keys. So the reader guesses, and then has
// the node prove the guess. What is proved is kept as stretches of an index, with
// all that stands in them. A read is answered from those, and fills the first gap
// in its way. A stretch never changes. If the node later says what cannot be
// squared with one, the read is an [UnknownError], as is all that cannot be proved.
//
// The proofs rest on four facts:
//
//   - A page of no rows gives the key of the first entry between its bounds. Any other
//     page's next_key may be its own last row's, if the node ran out of time there.
//   - A page between equal bounds ties its rows to that key.
//   - If as many keys are known between two bounds as a page there has rows, there are no others.
//   - An entry whose row is gone uses up the limit and shows nothing, so a full page has skipped none.
//
// # Rows
//
// A scan asks for a page and for its first key together. The field of the first row
// that holds that key suggests the others, which are all found at once: consecutive
// ones by one request. If no field does, pages of each shorter length suggest them.
// Pages grow with the scan.
//
// # Secondary indexes
//
// Entries of equal value make a run. A bound holds no primary key, so a run is listed
// from one of its ends. An entry's primary key is guessed from its row's bytes, by the
// table's layout, and proved by a find that gives the same bytes. A floating-point
// next_key is rounded, so its value is closed in on with bounds, which are exact.
//
// There is no query for the entry of a primary key. The index's recipe, drawn from the
// entries at its ends, suggests values for the row, and the entry is sought in their runs.
// Failing that, a small index is listed whole.
//
// # Guesses
//
// Three things go unproved, since common contracts could not run otherwise, and
// [Reader.Guesses] reports each:
//
//   - An entry that is not found is given as a [tables.Row.StandIn].
//   - In an index too large to list, a key that has no row is taken to have no entry.
//   - A row whose bytes change between two requests is known by the key that it holds.
package rows
