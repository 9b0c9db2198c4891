// Package rehearsal runs a transaction on a copy of a chain, and reports what it
// did: to control, to code, to balances and to rows.
//
// The copy is the ledger itself, with the signatures of the transaction's own
// authorizations waived. The changes are the difference between the state before
// and the state after, so it does not matter which action or contract made them.
// A proposal is run as its approvals, its time lock and exec.
//
// A transaction that does not run to its end today may do so tomorrow, and it
// may have been built to. So when a run fails or cannot be made, the actions are
// read instead: each proposal or wrapped transaction that they execute is opened,
// and the native edits among them go through the function of authz that the
// ledger uses. The result then says that it was not run.
//
// What is done and then undone leaves no difference, so the actions are searched for
// that too. If a contract did the undoing, the transaction is also read as it is written.
//
// Each proposal that the transaction makes or approves, and leaves waiting, is
// rehearsed in turn on the state that the transaction leaves. It is never judged
// together with another, as it may be executed without it.
//
// A policy is proved on the state before and the state after each of them. Only a
// run to the end can show that an invariant holds, while what is read can break one.
package rehearsal
