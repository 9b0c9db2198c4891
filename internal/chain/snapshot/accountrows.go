package snapshot

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/ledger"
)

// Most of these rows are decoded twice: as they are read, and when their account is joined.

// readAccounts stores each ABI, and keeps only its size and hash with its account.
func (l *loader) readAccounts() error {
	var (
		name      antelope.Name
		created   []byte
		abi, kept []byte
	)
	return l.rows(func(d *antelope.Decoder) {
		name, created, abi = d.Name(), d.Raw(4), d.Bytes()
	}, func([]byte) error {
		kept = append(kept[:0], created...)
		if len(abi) > 0 {
			hash := sha256.Sum256(abi)
			kept = append(binary.LittleEndian.AppendUint32(kept, uint32(len(abi))), hash[:]...)
			ledger.InheritABI(l.kept, name, abi)
		}
		l.parts.add(name, accountPart, kept)
		return nil
	})
}

func (a *account) decodeKept(d *antelope.Decoder) {
	a.Created = slotTime(d.Uint32())
	if d.Len() > 0 {
		a.holdings.ABIBytes, a.ABIHash = int64(d.Uint32()), d.Checksum256()
	}
}

func slotTime(slot uint32) antelope.TimePoint {
	return antelope.NewTimePoint(antelope.BlockTimestamp(slot).Time())
}

func (a *account) decodeMetadata(d *antelope.Decoder) {
	const privileged = 1
	a.Name = d.Name()
	a.RecvSequence, a.AuthSequence, a.CodeSequence, a.ABISequence = d.Uint64(), d.Uint64(), d.Uint64(), d.Uint64()
	a.CodeHash, a.CodeUpdated = d.Checksum256(), antelope.TimePoint(d.Uint64())
	a.Privileged = d.Uint32()&privileged != 0
	d.Raw(2) // the type and version of the virtual machine
}

func (l *loader) readMetadata() error {
	a := newAccount(0)
	return l.rows(a.decodeMetadata, func(raw []byte) error {
		if a.CodeHash != (antelope.Checksum256{}) {
			l.code[a.CodeHash] = append(l.code[a.CodeHash], a.Name)
		}
		l.parts.add(a.Name, metadataPart, raw)
		return nil
	})
}

// readCode gives each account that runs a contract a copy of it.
func (l *loader) readCode() error {
	var (
		hash  antelope.Checksum256
		code  []byte
		users uint64
	)
	return l.rows(func(d *antelope.Decoder) {
		hash, code, users = d.Checksum256(), d.Bytes(), d.Uint64()
		d.Raw(4 + 2) // its first block, and the virtual machine
	}, func([]byte) error {
		switch {
		case len(code) == 0 || sha256.Sum256(code) != hash:
			return l.damaged("a contract's code does not have its hash %s", hash)
		case users != uint64(len(l.code[hash])):
			return l.damaged("the code %s counts %d users but has %d", hash, users, len(l.code[hash]))
		}
		for _, name := range l.code[hash] {
			ledger.InheritCode(l.kept, name, code)
			l.parts.addNumber(name, codePart, int64(len(code)))
		}
		delete(l.code, hash)
		l.facts.Contracts++
		return nil
	})
}

func (l *loader) checkCode() error {
	for hash, users := range l.code {
		return fmt.Errorf("%w: it lacks the code %s, which %s runs", ErrDamaged, hash, users[0])
	}
	return nil
}

type permissionRow struct {
	authz.Permission
	account antelope.Name
	used    antelope.TimePoint
}

func (p *permissionRow) decode(d *antelope.Decoder) {
	p.Parent, p.account, p.Name = d.Name(), d.Name(), d.Name()
	d.Uint64() // when it was last changed
	p.used, p.Authority = antelope.TimePoint(d.Uint64()), d.Authority()
}

func (l *loader) readPermissions() error {
	var p permissionRow
	return l.rows(p.decode, func(raw []byte) error {
		if placeholder := l.section.read == 1 && p.account == 0; !placeholder {
			l.parts.add(p.account, permissionPart, raw)
		}
		return nil
	})
}

func decodeLink(d *antelope.Decoder) (account antelope.Name, link authz.Link) {
	return d.Name(), authz.Link{Contract: d.Name(), Action: d.Name(), Permission: d.Name()}
}

func (l *loader) readLinks() error {
	var name antelope.Name
	return l.rows(func(d *antelope.Decoder) { name, _ = decodeLink(d) }, func(raw []byte) error {
		l.parts.add(name, linkPart, raw)
		return nil
	})
}

func (a *account) decodeLimits(d *antelope.Decoder) {
	a.Name = d.Name()
	a.Limits = contracts.Limits{NET: int64(d.Uint64()), CPU: int64(d.Uint64()), RAM: int64(d.Uint64())}
}

func (l *loader) readLimits() error {
	a, total := newAccount(0), &l.inherits.Weights
	return l.rows(a.decodeLimits, func(raw []byte) error {
		var netCarry, cpuCarry uint64
		total.NET, netCarry = bits.Add64(total.NET, uint64(max(a.Limits.NET, 0)), 0)
		total.CPU, cpuCarry = bits.Add64(total.CPU, uint64(max(a.Limits.CPU, 0)), 0)
		if netCarry+cpuCarry > 0 {
			return l.damaged("the accounts' weights add up to more than 64 bits hold")
		}
		l.parts.add(a.Name, limitsPart, raw)
		return nil
	})
}

const averageSize = 4 + 8 + 8

func (a *account) decodeUsage(d *antelope.Decoder) {
	average := func() (slot uint32, value uint64) {
		slot, value = d.Uint32(), d.Uint64()
		d.Uint64() // what the last block used
		return slot, value
	}
	a.Name = d.Name()
	slot, net := average()
	_, cpu := average() // a node bills both at once
	*a.Averages = ledger.Averages{NET: net, CPU: cpu, Billed: slotTime(slot)}
	if slot == 0 { // it never was, and a node then shows its creation
		a.Averages.Billed = a.Created
	}
	a.RAMUsage = int64(d.Uint64())
}

func (l *loader) readUsage() error {
	a := newAccount(0)
	return l.rows(a.decodeUsage, func(raw []byte) error {
		l.parts.add(a.Name, usagePart, raw)
		return nil
	})
}
