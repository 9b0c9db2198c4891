package control

import (
	"fmt"
	"maps"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/words"
)

// This file is about privilege. A node does not check what a privileged contract
// sends inline, so whoever commands one can act as every account.

var setPriv = antelope.MustName("setpriv")

// routine holds the actions that the standard token and system contracts have made
// customary. A link to one of them is not taken to reach a contract's privilege.
var routine = []string{
	"transfer", "open", "close", "claimrewards", "voteproducer", "delegatebw", "undelegatebw", "refund",
	"buyram", "buyrambytes", "sellram", "powerup", "deposit", "withdraw",
}

// isGovernor reports whether a level is owner or active of one of the chain's own accounts that can act as anyone.
func (g *Graph) isGovernor(level antelope.Level) bool {
	switch d := g.world.Dialect; {
	case !isGeneral(level):
		return false
	case level.Actor == d.System() || level.Actor == d.Prods():
		return true
	}
	return g.world.Rules().Reserved(level.Actor) && g.isPrivileged(g.account(level.Actor))
}

// isPrivileged counts the system account even where a permission file does not say so.
func (g *Graph) isPrivileged(a *account) bool {
	return a.Account != nil && (a.Privileged || a.name == g.world.Dialect.System())
}

// isOpaque reports whether topi does not know what a link's actions do with a
// contract's privilege. It knows the system and multisig contracts.
func isOpaque(d antelope.Dialect, l authz.Link) bool {
	return l.Contract != d.System() && l.Contract != d.Msig() && !slices.Contains(routine, l.Action.String())
}

// linked returns the edges of sending what a link applies to, from the permissions below active.
func (g *Graph) linked(a *account, l authz.Link, move *Move) (edges []edge) {
	minimum := antelope.Level{Actor: a.name, Permission: l.Permission}
	if l.Permission == g.world.Dialect.Any() {
		minimum = antelope.Level{}
	}
	for _, level := range lower(analysis.Declarable(a.Account, minimum)) {
		edges = append(edges, edge{other: g.signs(level), when: moving | feared, move: move})
	}
	g.world.Budget.Spend(readSteps * int64(len(edges)))
	return edges
}

// joinForwarders gives active to a lower permission that may call a privileged
// contract. That contract sees only that the account agreed, and may edit it unchecked.
func (g *Graph) joinForwarders(owningActive gate, a *account) {
	for _, l := range a.Links {
		if !isOpaque(g.world.Dialect, l) || l.Permission == antelope.Owner || l.Permission == antelope.Active {
			continue
		}
		// Saved accounts seldom include the contracts that they are linked to.
		contract := g.account(l.Contract)
		unread := contract.unknown && g.world.Complete()
		if !unread && !g.isPrivileged(contract) {
			continue
		}
		for _, e := range g.linked(a, l, &Move{Forward: l.Target()}) {
			if unread {
				g.gaps.Unknown = append(g.gaps.Unknown, l.Contract)
				g.doubt(owningActive, e)
			} else {
				g.join(owningActive, e)
			}
		}
	}
	g.joinUnlinked(owningActive, a, moving|feared)
}

// privilegeOf returns the gate of acting as every account through this one, or zero if it is not privileged.
func (g *Graph) privilegeOf(a *account) gate {
	if a.privilege != 0 || !g.isPrivileged(a) {
		return a.privilege
	}
	d := g.world.Dialect
	a.privilege = g.add(node{level: antelope.Level{Actor: a.name}})
	g.join(a.privilege, edge{other: g.sends(a, d.System(), setCode), when: moving | feared, move: &Move{Deploy: a.name}})
	g.joinPendingCode(a.privilege)
	switch a.name {
	case d.System():
		g.join(a.privilege, edge{other: g.sends(a, a.name, setPriv), when: moving | feared, move: &Move{Send: words.Target(a.name, setPriv)}})
	case d.Msig():
	default: // its contract may do as the account itself says, as the wrap contract does
		active := g.signs(antelope.Level{Actor: a.name, Permission: antelope.Active})
		g.join(a.privilege, edge{other: active, when: moving | feared, move: &Move{Send: words.Target(a.name, 0)}})
		for _, l := range a.Links {
			if l.Contract == a.name && isOpaque(d, l) {
				for _, e := range g.linked(a, l, &Move{Send: l.Target()}) {
					g.join(a.privilege, e)
				}
			}
		}
	}
	return a.privilege
}

// orPrivilege returns a gate that holds with this one, and with privilege of any
// account that the source lists or the graph has met. It opens all gates.
func (g *Graph) orPrivilege(goal gate) gate {
	either := g.add(node{governor: g.nodes[goal].governor})
	g.join(either, edge{other: goal})
	privilege := g.add(node{})
	g.join(either, edge{other: privilege, move: &Move{Privilege: true}})
	listed, all := g.world.Privileged()
	g.unlistedPrivilege = !all
	for _, name := range listed {
		if g.account(name).unknown {
			g.suspect(privilege, name, moving|feared)
		}
	}
	for met := true; met; {
		g.open()
		met = false
		for _, name := range slices.Sorted(maps.Keys(g.accounts)) {
			if a := g.accounts[name]; a.privilege == 0 && g.isPrivileged(a) {
				g.join(privilege, edge{other: g.privilegeOf(a)})
				met = true
			}
		}
	}
	return either
}

// Trusts says what the graph's answers take on trust, but for contracts.
func (g *Graph) Trusts() []string {
	trusts := []string{fmt.Sprintf("The chain's governors, who sign for %s and its other privileged accounts, can act as anyone and are taken on trust.", g.world.Dialect.System())}
	if g.unlistedPrivilege {
		trusts = append(trusts, "The source cannot list all privileged accounts, so those that it does not show are taken on trust too.")
	}
	if g.pending.unlisted != nil {
		trusts = append(trusts, "Pending proposals and delayed transactions were not searched: "+words.Sentence(g.pending.unlisted.Error()))
	}
	return trusts
}

// trustedCode names the contracts that an answer trusts, or returns nothing.
func trustedCode(contracts []antelope.Name) []string {
	if len(contracts) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The code on %s is trusted as it is now, but whoever could replace it is not.", words.List(analysis.Distinct(contracts)))}
}
