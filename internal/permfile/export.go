package permfile

import (
	"encoding/binary"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/spool"
)

// An Export describes any number of accounts as they are, and holds only a batch
// of them in memory. A key keeps the name that the source has for it, or is named
// after its first use. It must be closed.
//
// A file lists its keys first, and no key may be given a name that the source has
// for a later one. So the accounts wait in a spool until all have been added.
type Export struct {
	// Head has what the file says of its chain, and no keys or accounts.
	Head File
	// MarkThrowaways marks every key that is the throw-away key of its name.
	// That derives one for each, so it is for accounts from a development chain.
	MarkThrowaways bool
	// Progress, if set, is told for how many accounts the text is done.
	Progress func(done, total int64)

	count    int64
	accounts spool.Spool
	keys     keyNamer
}

// NewExport returns one with no accounts.
func NewExport(d antelope.Dialect) *Export {
	e := &Export{keys: newKeyNamer()}
	if d != antelope.EOSIO {
		e.Head.Dialect = &d
	}
	return e
}

// Close frees its temporary files.
func (e *Export) Close() { e.accounts.Close() }

// Add reads accounts, which must exist and not have been added.
func (e *Export) Add(w analysis.World, names ...antelope.Name) error {
	// No account has this permission, so nothing that they lead to is fetched along with them.
	alone := make([]antelope.Level, len(names))
	for i, name := range names {
		alone[i] = antelope.Level{Actor: name, Permission: w.Dialect.Code()}
	}
	w.PrefetchLevels(alone...)
	var record []byte
	for _, name := range names {
		a, err := w.Existing(name)
		if err != nil {
			return err
		}
		e.keys.foresee(a, w.KeyName)
		record = Account{Account: a, LinksUnknown: !w.LinksKnown(name)}.pack(record[:0])
		if err := e.accounts.Add(record); err != nil {
			return err
		}
		e.count++
	}
	return nil
}

// A batch is a whole file of some of the accounts. Its keys start with the fresh ones, which no earlier batch has.
type batch struct {
	File
	fresh int
}

// batches visits at least one, in order.
func (e *Export) batches(visit func(*batch) error) error {
	names, err := e.keys.start()
	if err != nil {
		return err
	}
	defer names.close()
	var accounts []Account
	flush := func() error {
		fresh, old, err := names.of(accounts)
		if err != nil {
			return err
		}
		for i, k := range fresh {
			if e.MarkThrowaways || e.keys.given[k.Public] != "" {
				fresh[i].Throwaway = ThrowawayKey(k.Name).Public() == k.Public
			}
		}
		b := &batch{e.Head, len(fresh)}
		b.Keys, b.Accounts, accounts = append(fresh, old...), accounts, nil
		return visit(b)
	}
	err = e.accounts.Records(func(record []byte) (err error) {
		if len(accounts) == limits.ExportBatch {
			err = flush()
		}
		accounts = append(accounts, unpackAccount(record))
		return err
	})
	if err != nil {
		return err
	}
	return flush()
}

// Throwaways returns the throw-away keys that the accounts hold.
func (e *Export) Throwaways() (keys []Key, _ error) {
	err := e.batches(func(b *batch) error {
		keys = append(keys, b.Throwaways()...)
		return nil
	})
	return keys, err
}

// pack is for a spool, which only this process reads.
func (a Account) pack(b []byte) []byte {
	var flags byte
	if a.Privileged {
		flags |= packedPrivileged
	}
	if a.LinksUnknown {
		flags |= packedLinksUnknown
	}
	b = binary.AppendUvarint(append(a.Name.Append(b), flags), uint64(len(a.Permissions)))
	for _, p := range a.Permissions {
		b = p.Authority.Append(p.Parent.Append(p.Name.Append(b)))
	}
	for _, l := range a.Links {
		b = l.Permission.Append(l.Action.Append(l.Contract.Append(b)))
	}
	return b
}

const (
	packedPrivileged = 1 << iota
	packedLinksUnknown
)

func unpackAccount(record []byte) Account {
	d := antelope.NewDecoder(record)
	name, flags := d.Name(), d.Uint8()
	a := &authz.Account{Name: name, Privileged: flags&packedPrivileged != 0}
	for range d.VarUint32() {
		a.Permissions = append(a.Permissions, authz.Permission{Name: d.Name(), Parent: d.Name(), Authority: d.Authority()})
	}
	for d.Len() > 0 && d.Err() == nil {
		a.Links = append(a.Links, authz.Link{Contract: d.Name(), Action: d.Name(), Permission: d.Name()})
	}
	return Account{Account: a, LinksUnknown: flags&packedLinksUnknown != 0}
}
