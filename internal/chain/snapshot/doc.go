// Package snapshot turns a snapshot of nodeos, which is a chain's whole state at
// one block, into the records of a new ledger. It reads versions 2 to 6, 8 and 9.
//
// # The file
//
// A snapshot is a list of sections, each with a size, a count of rows and a name,
// and then an end marker. It has no index and no checksum, and is usually
// compressed, so it is read once from start to end, and may come from a pipe.
// unpack.go finds it inside gzip, zstd and tar. stream.go hands out its rows from a
// buffer that grows only as bytes arrive: no length in the file is allocated by.
//
// # The method
//
// Rows, code and ABIs go straight into a [store.Bulk], which sorts them on disk.
//
// An account is one record in the ledger, but lies in six sections, and its
// permissions are scattered through one of them in the order of their creation.
// So each such row is put aside, under its account's name, in a [store.Sorter].
// When the file has ended, one pass over that sorter meets the parts of each
// account together. Memory holds the sorters' buffers, four bytes for each table,
// and the names of the accounts that have code.
//
// A load for questions about accounts keeps only an [Extent] of the file. It reads
// past the rest, which is then an error to ask for.
//
// # What is checked
//
// Each section must end with its last row. Code must have its hash and its number
// of users, and a table its number of entries. Every account must have all of its
// parts, and every payer of a row that is kept must exist. The end marker must be
// there, and a compressed file must pass its own checksum.
//
// Modified nodes add sections, which are skipped, and fields to the global
// properties. Those shift the chain's id and parameters with no other symptom, so
// that row is believed only if it ends where its section does. [Facts] says what
// was assumed or left out.
package snapshot
