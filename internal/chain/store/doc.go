// Package store keeps ordered keys and values, on Pebble.
//
// One writer at a time changes an Overlay inside Store.Update. Its writes join
// a batch, and one sync makes the whole batch durable while the next fills.
// Everyone else reads a Snapshot, which holds durable batches only.
//
// A replica is a store whose batches are made durable by a Journal, and whose
// directory is only a copy that can be rebuilt. A store with a base holds only
// what has changed, and reads the rest from there.
//
// # Finding damage
//
// Pebble's checksums find changed bytes in a table. They do not find what is
// absent. Pebble takes the first bad record of its newest log, or of its
// manifest, for the place where a crash cut it off, and drops the rest. It
// replays whichever logs it finds, and knows a table by its name and size. So a
// store in a directory keeps evidence of its own.
//
// Each opening for writing starts a run, with a random id. Each write has a
// mark: its run, and its number among all writes of the store.
//
//   - The trail. A write sets the key of its mark and deletes that of the one
//     before, so a whole database has exactly one such key. Where writes are
//     missing from the middle, or another store's have got in, it has more.
//   - The history. The first write of a run records the last mark of the run
//     before. That leads back to the store's first write, which is put straight
//     into a table so that no log can supply it once the manifest has lost it.
//   - The witness. A file outside the database holds the last mark that was
//     synced, and the history must include it. The file is written before a batch
//     is acknowledged, which outlasts the process, and synced a little later,
//     which outlasts the machine.
//   - The stamps. A table names the run that wrote it, and a log has marks in it.
//     The history must include those runs. Files from format 1 name none, so the
//     first write records their fingerprints.
//
// Open checks all this with the database open only for reading, because Pebble's
// recovery deletes the logs that it has read.
package store
