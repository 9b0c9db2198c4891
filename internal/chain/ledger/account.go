package ledger

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/ram"
)

// account is all that the ledger keeps about one, but for its code and ABI.
type account struct {
	profile
	meta
	apart bool // the profile is stored as a record of its own
}

// profile is the part of an account that seldom changes.
type profile struct {
	auth        *authz.Account
	created     uint32 // block
	codeUpdated uint32 // block; 0 if never
	codeHash    antelope.Checksum256
	abiHash     antelope.Checksum256 // zero if it has no ABI
	codeSeq     uint64
	abiSeq      uint64
}

// meta is the part of an account that changes with use.
type meta struct {
	recvSeq, authSeq uint64
	ram              int64
	limits           contracts.Limits
	net, cpu         average
	billed           uint32 // the block as of which net and cpu hold
	// used holds, by name, each permission that was created or declared after
	// the account's own block. It is replaced, never changed.
	used []lastUse
}

type lastUse struct {
	permission antelope.Name
	block      uint32
}

var unlimited = contracts.Limits{RAM: -1, NET: -1, CPU: -1}

func (m *meta) findUse(permission antelope.Name) (int, bool) {
	return slices.BinarySearchFunc(m.used, permission, func(u lastUse, n antelope.Name) int { return cmp.Compare(u.permission, n) })
}

// lastUsed is the block in which a permission was last declared, or else created.
func (a *account) lastUsed(permission antelope.Name) uint32 {
	if i, ok := a.findUse(permission); ok {
		return a.used[i].block
	}
	return a.created
}

func (m *meta) use(permission antelope.Name, block uint32) {
	switch i, ok := m.findUse(permission); {
	case !ok:
		m.used = slices.Concat(m.used[:i], []lastUse{{permission, block}}, m.used[i:])
	case m.used[i].block != block:
		m.used = slices.Clone(m.used)
		m.used[i].block = block
	}
}

func (m *meta) forget(permission antelope.Name) {
	if i, ok := m.findUse(permission); ok {
		m.used = slices.Concat(m.used[:i], m.used[i+1:])
	}
}

// replace gives the account other permissions and links, with the RAM that they take.
func (a *account) replace(auth *authz.Account, block uint32) {
	if a.auth == nil {
		a.created, a.billed, a.limits = block, block, unlimited
	}
	a.ram += ram.Account(auth) - ram.Account(a.auth)
	a.auth = auth
}
