// Package authz holds the permission rules of EOSIO/Antelope chains and decides
// exactly as nodeos does. It is pure: it does no I/O, reads no clock, and sees
// accounts only through [State].
//
// A [Checker] gives the verdict ([Checker.Check]), the same walk recorded step
// by step ([Checker.Explain]), the keys that a wallet should sign with
// ([Checker.RequiredKeys]), and the result of edits ([Checker.Edit],
// [Checker.Apply]). What differs between chains is in [Rules].
//
// Only a nil error means authorized. A [*Refusal] means that a node would
// refuse. Any other error, such as an [*UnknownError], means that there is no
// answer.
package authz
