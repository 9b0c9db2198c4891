package snapshot

import (
	"context"
	"fmt"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/limits"
)

// An account is being joined from its parts.
type account struct {
	ledger.InheritedAccount
	holdings ledger.Holdings
	next     part // the first that it lacks, of those that every account has
	size     int
}

func newAccount(name antelope.Name) *account {
	return &account{InheritedAccount: ledger.InheritedAccount{Account: &authz.Account{Name: name}, Averages: &ledger.Averages{}}}
}

// add takes the account's parts in order.
func (a *account) add(kind part, value []byte) error {
	a.size += len(value)
	switch {
	case a.next == accountPart && kind != accountPart:
		return fmt.Errorf("%w: %s has %s, but is not among the accounts", ErrDamaged, a.Name, partNames[kind])
	case kind < a.next:
		return fmt.Errorf("%w: account %s has its %s twice", ErrDamaged, a.Name, partNames[kind])
	case kind > a.next && a.next < permissionPart:
		return a.incomplete()
	case a.size > limits.SnapshotAccountBytes:
		return fmt.Errorf("the permissions and links of %s are larger than the limit of %d MiB", a.Name, limits.SnapshotAccountBytes>>20)
	}
	a.next = min(kind+1, permissionPart)
	d := antelope.NewDecoder(value)
	switch kind {
	case accountPart:
		a.decodeKept(d)
	case metadataPart:
		a.decodeMetadata(d)
	case limitsPart:
		a.decodeLimits(d)
	case usagePart:
		a.decodeUsage(d)
	case permissionPart:
		a.decodePermission(d)
	case linkPart:
		_, link := decodeLink(d)
		a.Links = append(a.Links, link)
	case codePart:
		a.holdings.CodeBytes = int64(d.Uint64())
	case billPart:
		a.holdings.Other += int64(d.Uint64())
	}
	return nil
}

func (a *account) incomplete() error {
	return fmt.Errorf("%w: account %s lacks its %s", ErrDamaged, a.Name, partNames[a.next])
}

func (a *account) decodePermission(d *antelope.Decoder) {
	var p permissionRow
	p.decode(d)
	a.Permissions = append(a.Permissions, p.Permission)
	if p.used == a.Created {
		return
	}
	if a.LastUsed == nil {
		a.LastUsed = map[antelope.Name]antelope.TimePoint{}
	}
	a.LastUsed[p.Name] = p.used
}

// A joiner writes whole accounts.
type joiner struct {
	*loader
	chain   *ledger.Chain
	given   map[antelope.Name]*authz.Account // those of Options.Accounts that have not been met
	missing []antelope.Name                  // the same, of the accounts that every chain has
}

func (l *loader) writeAccounts(ctx context.Context, chain *ledger.Chain) error {
	d := chain.Dialect
	j := &joiner{l, chain, map[antelope.Name]*authz.Account{}, []antelope.Name{d.System(), d.Null(), d.Prods()}}
	rules := l.inherits.Parameters.Into(authz.Rules{Dialect: d})
	for _, a := range l.Accounts {
		if err := rules.Validate(a); err != nil {
			return fmt.Errorf("cannot load account %s: %w", a.Name, err)
		}
		j.given[a.Name] = a
	}
	if err := j.join(ctx); err != nil {
		return err
	}
	if len(j.missing) > 0 {
		return fmt.Errorf("the snapshot has no account %s, which every %s chain has", j.missing[0], d)
	}
	for _, a := range j.given {
		chain.AddAccount(l.kept, a)
	}
	return nil
}

func (j *joiner) join(ctx context.Context) error {
	j.parts.addBills()
	defer j.parts.sorter.Close()
	var a *account
	sorted := j.parts.sorter.Sorted()
	for done := int64(0); sorted.Next(); done++ {
		name, kind := partOf(sorted.Key)
		if a == nil || a.Name != name {
			if err := j.write(ctx, a); err != nil {
				return err
			}
			j.progress(readShare, joinShare, done, j.parts.sorter.Len())
			a = newAccount(name)
		}
		if err := a.add(kind, sorted.Value); err != nil {
			return err
		}
	}
	if err := sorted.Err(); err != nil {
		return err
	}
	return j.write(ctx, a)
}

// write does nothing for nil.
func (j *joiner) write(ctx context.Context, a *account) error {
	switch {
	case a == nil:
		return nil
	case a.next < permissionPart:
		return a.incomplete()
	}
	j.facts.Accounts++
	j.facts.Permissions += int64(len(a.Permissions))
	j.facts.Links += int64(len(a.Links))
	if a.Privileged {
		j.facts.Privileged = append(j.facts.Privileged, a.Name)
	}
	j.missing = slices.DeleteFunc(j.missing, func(name antelope.Name) bool { return name == a.Name })
	oddRAM, err := j.chain.InheritWhole(j.kept, a.InheritedAccount, a.holdings, j.replacement(a))
	if err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if oddRAM && j.Extent == Whole {
		j.facts.OddRAM++
	}
	return ctx.Err()
}

// replacement returns the account that was given in a's place, or nil. It stays
// privileged if it was, since its contract needs that.
func (j *joiner) replacement(a *account) *authz.Account {
	given := j.given[a.Name]
	if given == nil {
		return nil
	}
	delete(j.given, a.Name)
	own := *given
	own.Privileged = own.Privileged || a.Privileged
	return &own
}
