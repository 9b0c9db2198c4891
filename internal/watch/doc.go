// Package watch says what has become of a permission file's accounts since the last look at a node.
//
// [Take] reads the node and returns a [Look]. [State.Advance] holds that against what
// is remembered, and yields the alerts. It reads nothing, and neither keeps or sends
// anything: package statefile keeps the state, and package webhook posts alerts.
//
// Drift and a broken invariant are conditions. Each has a mark that tells one form of it
// from another, and is reported when the mark appears, changes or goes. Code is
// reported when its hash changes, and a pending transaction when it is first found
// to touch a watched account: one of the file's, or one that they rest on.
//
// A look notes of each thing whether it could be read. What could not be read keeps
// the state that it had, so nothing ends or goes but by being seen to.
//
// # Proposals
//
// A node has no feed of changes, and a public chain has thousands of proposers. A
// look lists them with their numbers of proposals, and reads the approvals of those
// whose number has changed or who have a proposal that has not expired. The others
// take turns. A row of approvals that holds the time of an approval pins its
// transaction, which is then not read again. One without would look the same for a
// replacement, so its transaction is read again and compared by its hash.
package watch
