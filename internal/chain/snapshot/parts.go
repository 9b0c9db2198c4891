package snapshot

import (
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/limits"
)

// A part is a kind of row that belongs to one account.
type part byte

// Every account has exactly one of each of the parts before permissionPart.
const (
	accountPart part = iota
	metadataPart
	limitsPart
	usagePart
	permissionPart
	linkPart
	codePart // the size of its code
	billPart // the cost of some of its rows
)

var partNames = [...]string{"row of account_object", "metadata", "resource limits", "resource usage", "a permission", "a link", "code", "RAM to pay for"}

// parts brings those of each account together.
type parts struct {
	sorter *store.Sorter
	bills  map[antelope.Name]int64 // not yet in the sorter
}

func newParts(s *store.Sorter) parts { return parts{s, map[antelope.Name]int64{}} }

func (p *parts) add(account antelope.Name, kind part, value []byte) {
	var key [9]byte
	binary.BigEndian.PutUint64(key[:], uint64(account))
	key[8] = byte(kind)
	p.sorter.Add(key[:], value)
}

func partOf(key []byte) (antelope.Name, part) {
	return antelope.Name(binary.BigEndian.Uint64(key)), part(key[8])
}

func (p *parts) addNumber(account antelope.Name, kind part, n int64) {
	var value [8]byte
	binary.LittleEndian.PutUint64(value[:], uint64(n))
	p.add(account, kind, value[:])
}

// bill notes RAM that an account pays for.
func (p *parts) bill(payer antelope.Name, bytes int64) {
	p.bills[payer] += bytes
	if len(p.bills) >= limits.SnapshotPayers {
		p.addBills()
	}
}

func (p *parts) addBills() {
	for payer, bytes := range p.bills {
		p.addNumber(payer, billPart, bytes)
	}
	clear(p.bills)
}
