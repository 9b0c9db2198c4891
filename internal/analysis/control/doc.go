// Package control finds who can come to sign for a permission. Package who says
// who satisfies it now; this one lets the signers change things first.
//
// # The moves
//
//   - Whoever signs for a permission may rewrite it and all below it, unless a
//     change limit bars that and they cannot lift it (moves.go).
//   - Anyone may register a missing account that an authority names, and whoever
//     can edit an account may create a missing permission of it.
//   - Whoever may set an account's code acts as that code.
//   - A pending transaction keeps its approvals, so its edits need only those that
//     it lacks (pending.go).
//   - Privilege reaches every account, and a link to a privileged contract may
//     reach the linked account's active (privilege.go).
//
// # Method
//
// No move takes anything from those who make it, and a permission that they can
// rewrite can be made to count beside any keys or code. So control is monotone,
// and nearly always a matter of adding up weights.
//
//  1. A [Graph] reads the accounts into a circuit of threshold gates, one for each
//     fact such as "they can sign for alice@active" (graph.go, factors.go).
//  2. The circuit's strongly connected components are put in order (circuit.go).
//  3. A [Closure] starts from some signers and goes through the components in that
//     order, so it costs only what those signers touch (closure.go). Where a member
//     that cannot be rewritten must count beside a key, the order and depth of a
//     node's walk matter, and authz decides (judge.go).
//  4. A [Route] is read back from the closure, and authz judges each of its
//     signatures and moves before it is shown (trail.go).
//
// An audit asks about every signer at once. For that each gate gets the set of
// signers of whom any one would make it hold (sole.go, survey.go). The sets share
// their parts (set.go), so a long chain costs its length and not its square.
//
// Invariants search for the fewest people who suffice (least.go, bound.go) or whose
// loss is fatal (losses.go).
//
// What cannot be read adds doubted edges. A fact holds if it does without them,
// fails if it does with them, and is otherwise unknown. So is any failure once the
// budget has run out.
//
// # Words
//
//   - A party is a key, or a person in place of that person's keys.
//   - The governors are owner and active of the chain's own privileged accounts and
//     of its producers' account. An attack never passes through them to others.
//   - An attack counts every move that may work. A recovery counts only those that
//     are sure to: no registering, no pending edit, no privilege.
package control
