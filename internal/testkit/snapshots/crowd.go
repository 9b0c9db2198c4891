package snapshots

import (
	"math/rand/v2"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/secp256k1"
)

// Member is the name of the nth account of a [Crowd]. They are in no order.
func Member(n int) antelope.Name {
	const odd, lastLetter = 0x9e3779b97f4a7c15, 4
	return antelope.Name(uint64(n+1) * odd << lastLetter)
}

// MemberKey is a key that one permission of one member has. It is a point on the curve, and nobody knows its secret.
func MemberKey(n int, permission antelope.Name) antelope.PublicKey {
	return keyring{}.key(n, permission)
}

// A keyring remembers the last byte that put each key on the curve, since a state is gone through many times.
type keyring map[keyID]byte

type keyID struct {
	member     int
	permission antelope.Name
}

func (r keyring) key(n int, permission antelope.Name) antelope.PublicKey {
	packed := noise(append(make([]byte, 0, 34), 0, 2), n, uint64(permission))
	point, id := (*[33]byte)(packed[1:]), keyID{n, permission}
	if last, known := r[id]; known {
		point[32] = last
	} else {
		for !secp256k1.OnCurve(point) {
			point[32]++
		}
		r[id] = point[32]
	}
	return antelope.NewDecoder(packed).PublicKey()
}

func (r keyring) held(n int, permission antelope.Name) antelope.Authority {
	return antelope.KeyAuthority(r.key(n, permission))
}

// noise adds 32 bytes that follow from two numbers, and that do not compress.
func noise(b []byte, n int, more uint64) []byte {
	random := rand.NewPCG(uint64(Member(n)), more)
	return numbers(b, random.Uint64(), random.Uint64(), random.Uint64(), random.Uint64())
}

// Crowd returns a chain of any size, which is made as it is written. Each account
// has two keys of its own and a table with so many rows of 32 random bytes. Every
// fifth table also has a secondary index.
func Crowd(version uint32, accounts, rowsEach int) *State {
	keys := keyring{}
	return populated(version, accounts, rowsEach, func(n int) *authz.Account {
		return authz.NewAccount(Member(n), keys.held(n, antelope.Owner), keys.held(n, antelope.Active))
	})
}

func populated(version uint32, accounts, rowsEach int, account func(n int) *authz.Account) *State {
	s := New(version)
	s.Accounts = func(yield func(Account) bool) {
		for _, a := range System(antelope.EOSIO) {
			if !yield(a) {
				return
			}
		}
		for n := range accounts {
			if !yield(Account{Account: account(n), Limits: &Limits{100, 100, 1 << 20}}) {
				return
			}
		}
	}
	name := antelope.MustName("items")
	s.Tables = func(yield func(Table) bool) {
		for n := range accounts {
			t := Table{Code: Member(n % 100), Scope: Member(n), Name: name, Payer: Member(n)}
			t.Entries[0] = make([]Entry, 0, rowsEach)
			for row := range uint64(rowsEach) {
				data := noise(make([]byte, 0, 32), n, row)
				t.Entries[0] = append(t.Entries[0], Entry{row, data})
				if n%5 == 0 {
					t.Entries[1] = append(t.Entries[1], Entry{row, data[:8]})
				}
			}
			if !yield(t) {
				return
			}
		}
	}
	return s
}
