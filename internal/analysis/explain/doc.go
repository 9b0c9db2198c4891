// Package explain says why a check passes or fails, and what would make it pass.
//
// # Method
//
// It holds no rule of its own. The verdict and the tree are authz's walk, and a
// remedy is offered only once authz has accepted the changed transaction.
//
//  1. The question becomes an attempt: actions, evidence, and accounts as some
//     edits would leave them. An evaluator puts attempts to authz, through a
//     meter that charges every account read to the world's budget.
//  2. The attempt as asked is walked once. That gives the facts, and from them
//     the verdict (verdict.go). Where an account or its links cannot be read, the
//     verdict is unknown unless nothing that they could hold would change it.
//  3. A walk with no evidence stops nowhere, so it finds every key, level and
//     wait that could count. That is the survey, from which signers are drawn.
//  4. A diagnosis picks the cause by the refusal's reason, and suggests changes:
//     another declared permission, a link, a grant to a contract, two
//     transactions in place of one, or none at all.
//  5. Each change is completed with the fewest signers that make it pass
//     (search.go, remedies.go), and put into words (wording.go).
//
// The search for remedies has a share of the budget. When that runs out the
// verdict stands, and a remedy may be missing or larger than it need be.
//
// A [Report] is plain data. An [Advisor] gives the same findings as the few
// sentences that fit in a node's reply.
package explain
