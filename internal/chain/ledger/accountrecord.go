package ledger

import (
	"bytes"
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
)

// An account is one record, so that it takes one search to read. Since every
// use rewrites that record, a profile longer than this is stored apart.
const inlineProfileBytes = 384

// readAccount returns a nil auth if the account does not exist.
func readAccount(r store.Reader, name antelope.Name) (account, error) {
	k := newKey(prefixAccount).name(name)
	value, err := r.Get(k)
	if value == nil || err != nil {
		return account{}, err
	}
	return decodeAccount(r, k, value)
}

func decodeAccount(r store.Reader, k, value []byte) (account, error) {
	var a account
	if err := decodeRecord(k, value, &a); err != nil {
		return account{}, err
	}
	name := nameAt(k, 1)
	if a.apart {
		if ok, err := read(r, newKey(prefixProfile).name(name), &a.profile); err != nil {
			return account{}, err
		} else if !ok {
			return account{}, corrupt("the permissions of %s are missing", name)
		}
	}
	a.auth.Name = name
	return a, nil
}

// scanAccounts visits the accounts in order, starting at from.
func scanAccounts(r store.Reader, from antelope.Name, visit func(*account) error) error {
	return scan(r, newKey(prefixAccount).name(from), newKey(prefixAccount).end(), store.Ascending, func(k, value []byte) error {
		a, err := decodeAccount(r, k, value)
		if err != nil {
			return err
		}
		return visit(&a)
	})
}

// accountWriter stores accounts. It holds only buffers.
type accountWriter struct{ key, value []byte }

// write stores a, and updates the index, in place of before. That is the zero
// account if a is new.
func (s *accountWriter) write(w store.Writer, before, a *account) {
	if a.profile != before.profile {
		s.value = a.profile.append(s.value[:0])
		s.key = append(key(s.key[:0]), prefixProfile).name(a.auth.Name)
		a.apart = len(s.value) > inlineProfileBytes
		if a.apart {
			w.Set(s.key, bytes.Clone(s.value))
		} else if before.apart {
			w.Delete(s.key)
		}
		reindex(w, before.auth, a.auth)
	}
	s.key, s.value = append(key(s.key[:0]), prefixAccount).name(a.auth.Name), a.append(s.value[:0])
	w.Set(s.key, bytes.Clone(s.value))
}

func (a *account) append(b []byte) []byte {
	b = appendBool(a.meta.append(b), a.apart)
	if a.apart {
		return b
	}
	return a.profile.append(b)
}

func (a *account) decode(d *decoder) {
	a.meta.decode(d)
	a.apart = d.bool()
	if !a.apart {
		a.profile.decode(d)
	}
}

func (p *profile) append(b []byte) []byte {
	b = appendBool(le.AppendUint32(b, p.created), p.auth.Privileged)
	hasContract := p.codeSeq > 0 || p.abiSeq > 0
	b = appendBool(b, hasContract)
	if hasContract {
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

// append writes numbers in as few bytes as they need. Limits are raised by
// one, so that "none" is the shortest.
func (m *meta) append(b []byte) []byte {
	for _, n := range [...]uint64{
		m.recvSeq, m.authSeq, uint64(m.net), uint64(m.cpu), uint64(m.ram),
		uint64(m.limits.RAM + 1), uint64(m.limits.NET + 1), uint64(m.limits.CPU + 1),
	} {
		b = binary.AppendUvarint(b, n)
	}
	b = appendCount(le.AppendUint32(b, m.billed), len(m.used))
	for _, u := range m.used {
		b = le.AppendUint32(u.permission.Append(b), u.block)
	}
	return b
}

func (m *meta) decode(d *decoder) {
	m.recvSeq, m.authSeq, m.net, m.cpu, m.ram = d.varUint64(), d.varUint64(), average(d.varUint64()), average(d.varUint64()), int64(d.varUint64())
	m.limits = contracts.Limits{RAM: int64(d.varUint64()) - 1, NET: int64(d.varUint64()) - 1, CPU: int64(d.varUint64()) - 1}
	m.billed, m.used = d.Uint32(), make([]lastUse, d.Count(12))
	for i := range m.used {
		m.used[i] = lastUse{d.Name(), d.Uint32()}
		d.require(i == 0 || m.used[i-1].permission < m.used[i].permission)
	}
}
