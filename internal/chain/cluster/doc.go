// Package cluster keeps a store's journal in PostgreSQL, for several nodes.
//
// # One writer
//
// There is no consensus protocol here. One row in the database names the
// leader's term and the journal's last batch, its head. An append is one
// statement that succeeds only if it has both right. Clocks decide when a node
// may try to take over, never whether a write is safe.
//
// # Only what is confirmed
//
// A commit is confirmed once the standbys that PostgreSQL requires hold it, and
// only then will it outlive a failover. A batch enters a node's store only when
// it is confirmed. Replies, seals, duplicates, checkpoints and backups all come
// from a store, so that one rule covers them.
//
// Seeing a row does not show that it is confirmed. PostgreSQL commits on the
// primary first and then waits for the standbys. It hides the commit during
// that wait, but cannot take it back: if the statement is cancelled, its
// session is ended or the server restarts, the commit is there for all to read.
//
// So the only evidence is a commit of one's own that has waited to the end.
// Standbys receive the log in order, and such a commit therefore vouches for
// all that its session could see before.
//
//   - A writer's statement must succeed, and without the warning by which
//     PostgreSQL tells of a cancelled wait. Each session pins the settings that
//     would skip the wait or hide the warning.
//   - A reader reads the head, commits a barrier on the same connection, and
//     then applies batches up to that head and no further. The barrier is an
//     empty message in the log, which takes no lock and changes no table.
//
// Readers thus rely on nothing that the leader does or stores, and need no
// right to see the state of replication. Where no standby is required there is
// no barrier, since a commit is synced before it can be seen.
//
// A follower also commits a barrier now and then while the head stands still. A
// primary that has lost its standbys may have been replaced, so its word alone
// does not show that the node is up to date.
package cluster
