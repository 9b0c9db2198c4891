package ledger

import (
	"cmp"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/contracts"
	"github.com/topi-auth/topi/internal/store"
)

// account is stored as two records, so that a transaction rewrites only the
// small one.
type account struct {
	profile
	meta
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

// readProfile returns a nil auth if the account does not exist.
func readProfile(r store.Reader, name antelope.Name) (p profile, size int, err error) {
	k := newKey(prefixAccount).name(name)
	value, err := r.Get(k)
	if value == nil || err != nil {
		return p, 0, err
	}
	if err := decodeRecord(k, value, &p); err != nil {
		return profile{}, 0, err
	}
	p.auth.Name = name
	return p, len(value), nil
}

func readMeta(r store.Reader, name antelope.Name) (m meta, err error) {
	ok, err := read(r, newKey(prefixMeta).name(name), &m)
	if err == nil && !ok {
		err = corrupt("account %s has no usage record", name)
	}
	return m, err
}

func (p *profile) append(b []byte) []byte {
	b = appendBool(le.AppendUint32(b, p.created), p.auth.Privileged)
	hasContract := p.codeSeq > 0 || p.abiSeq > 0
	if b = appendBool(b, hasContract); hasContract {
		b = appendNumbers(le.AppendUint32(b, p.codeUpdated), p.codeSeq, p.abiSeq)
		b = append(append(b, p.codeHash[:]...), p.abiHash[:]...)
	}
	b = appendCount(b, len(p.auth.Permissions))
	for _, perm := range p.auth.Permissions {
		b = perm.Authority.Append(appendNumbers(b, perm.Name, perm.Parent))
	}
	b = appendCount(b, len(p.auth.Links))
	for _, l := range p.auth.Links {
		b = appendNumbers(b, l.Contract, l.Action, l.Permission)
	}
	return b
}

func (p *profile) decode(d *decoder) {
	p.created = d.Uint32()
	p.auth = &authz.Account{Privileged: d.bool()}
	if d.bool() {
		p.codeUpdated, p.codeSeq, p.abiSeq = d.Uint32(), d.Uint64(), d.Uint64()
		p.codeHash, p.abiHash = d.Checksum256(), d.Checksum256()
		d.require(p.codeSeq > 0 || p.abiSeq > 0)
	}
	p.auth.Permissions = make([]authz.Permission, d.Count(23))
	for i := range p.auth.Permissions {
		p.auth.Permissions[i] = authz.Permission{Name: d.Name(), Parent: d.Name(), Authority: d.Authority()}
	}
	for range d.Count(24) {
		p.auth.Links = append(p.auth.Links, authz.Link{Contract: d.Name(), Action: d.Name(), Permission: d.Name()})
	}
}

func (m *meta) size() int { return 72 + 12*len(m.used) }

func (m *meta) append(b []byte) []byte {
	b = appendNumbers(b, m.recvSeq, m.authSeq, uint64(m.net), uint64(m.cpu))
	b = appendNumbers(b, m.ram, m.limits.RAM, m.limits.NET, m.limits.CPU)
	b = appendCount(le.AppendUint32(b, m.billed), len(m.used))
	for _, u := range m.used {
		b = le.AppendUint32(u.permission.Append(b), u.block)
	}
	return b
}

func (m *meta) decode(d *decoder) {
	m.recvSeq, m.authSeq, m.net, m.cpu = d.Uint64(), d.Uint64(), average(d.Uint64()), average(d.Uint64())
	m.ram, m.limits = d.int64(), contracts.Limits{RAM: d.int64(), NET: d.int64(), CPU: d.int64()}
	m.billed, m.used = d.Uint32(), make([]lastUse, d.Count(12))
	for i := range m.used {
		m.used[i] = lastUse{d.Name(), d.Uint32()}
		d.require(i == 0 || m.used[i-1].permission < m.used[i].permission)
	}
}
