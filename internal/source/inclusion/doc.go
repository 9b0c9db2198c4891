// Package inclusion learns what became of a transaction by reading a node's
// blocks. It needs only get_info, get_block and get_account.
//
// Any two requests may reach different nodes, which lag or are on different
// forks. So nothing is concluded from a block's number alone: the blocks read form
// a branch, in which each names the one before it, and the branch is cut back
// whenever a node contradicts it.
//
// A transaction is in a block once the branch holds it and reads of accounts come
// from that block or a later one. It is final once the branch also leads to the
// last irreversible block.
//
// It can only be in a block after its reference block and no later than its
// expiration. It has expired once the branch covers all of those, is final, and
// does not hold it. The branch starts at the head at sending, where the
// transaction nearly always follows, and the blocks before that are read last.
package inclusion
