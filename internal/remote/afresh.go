package remote

// Afresh returns the node with no answers known, and whose answers n will not
// know. The two still share their pace and their allowance of open requests.
func (n *Node) Afresh() *Node {
	return &Node{n.ctx, n.slots, &line{client: n.client, advice: n.advice, gate: n.gate, forkSlots: n.forkSlots}}
}
