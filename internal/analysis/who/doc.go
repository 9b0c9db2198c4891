// Package who finds who can sign for a permission, an action or a transaction,
// as things are. Who can come to sign is for package control.
//
// # Method
//
// Adding up weights is not enough. A node's walk depends on order, stops at a
// depth, and refuses a key that it does not use, so more signatures can turn a
// yes into a no. This package therefore holds no copy of the rules: weights only
// rule out sets of signers, and authz judges each set that remains.
//
//  1. [Open] reads the permissions under a level into a graph (graph.go).
//  2. A search visits the sets of signers whose weights suffice, adding one
//     signer at a time, heaviest factors first (search.go).
//  3. A set passes if authz accepts some subset of it. Unlike a node's verdict
//     that is monotone, so its minimal sets can be listed, and they are exactly
//     the node's (subject.go, ways.go).
//  4. The same search runs again for sets that work only as approvals of a
//     proposal, each of which a node checks on its own (msig.go).
//  5. Where the ways are too many to list, a knapsack for each authority finds
//     a small one, and a lower bound may prove it the smallest (fewest.go).
//
// All work is spent from the world's budget. When that runs out, what was found
// stands and the rest is unknown.
//
// # Words
//
//   - An atom is what cannot be broken down further: a key, or a contract's code.
//     Sets of signers are lists of indexes into a graph's atoms.
//   - A tally adds up weights and ignores order, depth and surplus keys. Whatever
//     a node accepts passes a tally; the converse is false.
//   - A mark is what the search has decided about an atom: barred, open, free
//     (it has signed already) or chosen.
//   - The wide graph is the graph without the depth limit, which proposals escape.
//   - A way is a set of signers and a delay that suffice, with none to spare.
//   - A seat is a place in the authorities that a way must fill. One key in two
//     members of a 2 of 2 is one signer in two seats.
package who
