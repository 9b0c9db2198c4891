package ledger

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/ram"
	"github.com/topi-auth/topi/internal/words"
)

// Verify reads the whole chain in r. It returns an ErrCorrupt that names the
// first record which does not decode, or disagrees with the indexes, the sums
// or the digests that are kept beside it.
func Verify(r store.Reader) error {
	err := verify(r, false)
	if errors.Is(err, errAuthorizers) {
		named := verify(r, true)
		return cmp.Or(named, err)
	}
	return err
}

// The indexes of authorizers lie in another order than the accounts, so looking
// up each entry takes many times longer than all the rest. They are compared as
// sums of hashes, and entries are looked up only to name one that differs.
var errAuthorizers = corrupt("the indexes of authorizers do not match the accounts")

func verify(r store.Reader, lookUp bool) error {
	c, err := ReadChain(r)
	if err != nil {
		return err
	}
	v := &verifier{Reader: r, chain: c, lookUp: lookUp}
	if v.sealed, err = readSeal(r); err != nil {
		return err
	}
	if v.protocol, err = c.readProtocol(r); err != nil {
		return err
	}
	if v.owed, err = tables.Verify(r); err != nil {
		return err
	}
	for _, step := range []func() error{v.consensus, v.oddities, v.delayed, v.accounts, v.authorizers, v.blocks, v.accepted, v.strays} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

type verifier struct {
	store.Reader
	chain    *Chain
	protocol *protocol
	owed     map[antelope.Name]int64 // RAM for rows and delayed transactions
	odd      map[antelope.Name]bool  // the accounts that were inherited irregular
	expected [256]int                // how many keys of each kind are accounted for
	tip      header
	sealed   uint32

	lookUp bool
	hash   maphash.Hash // seeded at random
	sum    uint64       // of the entries that the accounts imply
}

func (v *verifier) hashEntry(k, value []byte) uint64 {
	v.hash.Reset()
	maphash.WriteComparable(&v.hash, len(k))
	_, _ = v.hash.Write(k)
	_, _ = v.hash.Write(value)
	return v.hash.Sum64()
}

func (v *verifier) authorizers() error {
	if v.lookUp {
		return nil
	}
	for _, prefix := range []byte{prefixByKey, prefixByLevel} {
		if err := scanAll(v, newKey(prefix), func(k, value []byte) error {
			v.sum -= v.hashEntry(k, value)
			return nil
		}); err != nil {
			return err
		}
	}
	if v.sum != 0 {
		return errAuthorizers
	}
	return nil
}

// expect checks a key that another record implies.
func (v *verifier) expect(k, want []byte) error {
	v.expected[k[0]]++
	got, err := v.Get(k)
	if err == nil && (got == nil || !bytes.Equal(got, want)) {
		err = corrupt("index entry %x is missing or wrong", k)
	}
	return err
}

// consensus checks the schedules and the finalizers against their counts.
func (v *verifier) consensus() error {
	p := v.protocol
	var last Schedule
	err := scanAll(v, newKey(prefixSchedule), func(k, value []byte) error {
		want := last.Version + 1
		err := decodeRecord(k, value, &last)
		inherited := numberAt(k, 1) == 0 && v.chain.Inherited()
		if err == nil && last.Version != want && !inherited {
			err = corrupt("version %d of the producers' schedule is missing", want)
		}
		return err
	})
	var finalizers Finalizers
	_, unread := read(v, newKey(prefixFinalizers), &finalizers)
	_, badSchedule := proposed[Schedule](0, p.next.schedule)
	_, badPolicy := proposed[Finalizers](0, p.next.finalizers)
	if err := cmp.Or(err, unread, badSchedule, badPolicy); err != nil {
		return err
	}
	if last.Version != p.version || finalizers.Generation != p.generation {
		return corrupt("the producers have version %d and the finalizers generation %d, where the chain counts %d and %d",
			last.Version, finalizers.Generation, p.version, p.generation)
	}
	v.owed[v.chain.Dialect.Prods()] -= p.unbilled
	return nil
}

// oddities takes what accounts inherited that this ledger would not have made.
func (v *verifier) oddities() error {
	v.odd = map[antelope.Name]bool{}
	return scanAll(v, newKey(prefixOddity), func(k, value []byte) error {
		var o oddity
		if err := decodeRecord(k, value, &o); err != nil {
			return err
		}
		v.owed[nameAt(k, 1)] += o.ram
		if o.irregular {
			v.odd[nameAt(k, 1)] = true
		}
		return nil
	})
}

func (v *verifier) delayed() error {
	return scanAll(v, newKey(prefixDelayed), func(k, value []byte) error {
		var w waiting
		if err := decodeRecord(k, value, &w); err != nil {
			return err
		}
		if id := w.trx.ID(); !bytes.Equal(id[:], k[1:]) {
			return corrupt("delayed transaction %x has the id %s", k[1:], id)
		}
		cost := w.ram()
		v.owed[cost.Account] += cost.Delta
		return v.expect(w.queueKey(), k[1:])
	})
}

func (v *verifier) accounts() error {
	var total Weights
	missing := v.chain.systemAccounts()
	err := scanAccounts(v, 0, func(a *account) error {
		if a.apart {
			v.expected[prefixProfile]++
		}
		delete(missing, a.auth.Name)
		total.replace(unlimited, a.limits)
		return v.account(a)
	})
	if err != nil {
		return err
	}
	for name := range missing {
		return corrupt("the system's account %s is missing", name)
	}
	for name, bytes := range v.owed {
		if bytes != 0 {
			return corrupt("%s pays for %d bytes of RAM, but does not exist", name, bytes)
		}
	}
	stored, err := readWeights(v)
	total.VirtualNET, total.VirtualCPU = stored.VirtualNET, stored.VirtualCPU // which are no sums
	if err == nil && stored != total {
		err = corrupt("the weights add up to %+v, not to %+v", total, stored)
	}
	return err
}

// regular refuses an account that this ledger could not have come to hold by itself.
func (c *Chain) regular(a *authz.Account) error {
	// Not the chain's rules: one of format 1 may have been loaded with a reserved name or a longer wait.
	if err := a.Validate(); err != nil {
		return fmt.Errorf("account %s: %s", a.Name, err.Error())
	}
	for _, p := range a.Permissions {
		foreign := slices.ContainsFunc(p.Authority.Keys, func(k antelope.KeyWeight) bool { return !c.Dialect.Supports(k.Key.Type()) })
		if foreign || c.Dialect.ValidateAuthority(p.Authority) != nil && len(words.Factors(p.Authority)) > 0 {
			return fmt.Errorf("%s@%s has an authority that this chain would not take", a.Name, p.Name)
		}
	}
	return nil
}

// ramFor is what an account costs with so many bytes of code and of ABI, before any rows.
func (c *Chain) ramFor(a *authz.Account, code, abi int64) int64 {
	return ram.Account(a) - c.freeRAM(a.Name) + ram.PerCodeByte*code + abi
}

func (v *verifier) account(a *account) (err error) {
	name, valid := a.auth.Name, v.chain.regular
	if v.odd[name] {
		valid = usable
	}
	if err := valid(a.auth); err != nil {
		return corrupt("%v", err)
	}
	for _, p := range a.auth.Permissions {
		indexEntries(name, &p, func(k, value []byte) {
			if !v.lookUp {
				v.expected[k[0]]++
				v.sum += v.hashEntry(k, value)
			} else if err == nil {
				err = v.expect(k, value)
			}
		})
	}
	if err != nil {
		return err
	}
	for _, u := range a.used {
		if a.auth.Permission(u.permission) == nil {
			return corrupt("%s@%s is marked as used, but does not exist", name, u.permission)
		}
	}
	code, err := v.blob(prefixCode, name, a.codeHash)
	if err != nil {
		return err
	}
	abi, err := v.blob(prefixABI, name, a.abiHash)
	if err != nil {
		return err
	}
	if want := v.chain.ramFor(a.auth, code, abi) + v.owed[name]; a.ram != want {
		return corrupt("%s is billed %d bytes of RAM for what takes %d", name, a.ram, want)
	}
	delete(v.owed, name)
	return nil
}

// blob checks an account's code or ABI against its hash, and returns its size.
func (v *verifier) blob(prefix byte, name antelope.Name, hash antelope.Checksum256) (int64, error) {
	if hash == (antelope.Checksum256{}) {
		return 0, nil
	}
	v.expected[prefix]++
	blob, err := v.Get(newKey(prefix).name(name))
	if err == nil && hashOf(blob) != hash {
		err = corrupt("the code or ABI of %s does not have the hash %s", name, hash)
	}
	return int64(len(blob)), err
}

// blocks recomputes the digest of each block that still has its receipts.
func (v *verifier) blocks() error {
	pruned, err := readPruned(v)
	if err != nil {
		return err
	}
	if _, err := headerAt(v, max(pruned.headers, 1)-1); err != nil {
		return err
	}
	first := true
	return scanAll(v, newKey(prefixHeader), func(k, value []byte) error {
		stored, computed := header{num: numberAt(k, 1)}, v.tip
		if err := decodeRecord(k, value, &stored); err != nil {
			return err
		}
		err := scanAll(v, newKey(prefixReceipt).number(stored.num), func(k, value []byte) error {
			t, err := v.receipt(k, value)
			computed.add(stored.num, t.ID, t.Receipt)
			return err
		})
		whole := !first && stored.num >= pruned.receipts
		computed.actions = max(computed.actions, stored.actions)
		if err == nil && whole && computed != stored {
			err = corrupt("the transactions of block %d do not match its header", stored.num)
		}
		v.tip, first = stored, false
		return err
	})
}

// receipt checks that a transaction has its id, and that the id is on file while it could be sent again.
func (v *verifier) receipt(k, value []byte) (BlockTransaction, error) {
	v.expected[prefixReceipt]++
	t, err := decodeReceipt(k, value)
	if err != nil || t.Packed == nil {
		return t, err
	}
	signed, err := t.Packed.Unpack()
	if err != nil || signed.ID() != t.ID {
		return t, corrupt("block %d holds a transaction that does not have its id %s", numberAt(k, 1), t.ID)
	}
	if antelope.TimePoint(signed.Expiration)*secondMicros <= v.chain.BlockTime(v.sealed) {
		return t, nil
	}
	return t, v.expect(acceptedKey(nil, signed.Expiration, t.ID), (&Accepted{numberAt(k, 1), signed.Expiration}).append(nil))
}

func (v *verifier) accepted() error {
	return scanAll(v, newKey(prefixAccepted), func(k, value []byte) error {
		var a Accepted
		err := decodeRecord(k, value, &a)
		if err == nil && (expiryPeriod(uint32(a.Expiration)) != numberAt(k, 1) || a.BlockNum > v.tip.num) {
			err = corrupt("transaction %x is filed under the wrong time or block", k[5:])
		}
		return err
	})
}

// strays looks for keys that no record accounts for.
func (v *verifier) strays() error {
	for _, prefix := range []byte{prefixABI, prefixCode, prefixProfile, prefixByKey, prefixByLevel, prefixDue, prefixReceipt} {
		found := 0
		if err := scanAll(v, newKey(prefix), func(_, _ []byte) error { found++; return nil }); err != nil {
			return err
		}
		if found != v.expected[prefix] {
			return corrupt("there are %d keys of kind %q where the records call for %d", found, prefix, v.expected[prefix])
		}
	}
	return nil
}
