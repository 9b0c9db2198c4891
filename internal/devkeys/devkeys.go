// Package devkeys lists the keys of development chains whose private halves are published.
package devkeys

import (
	"sync"

	"github.com/topi-auth/topi/antelope"
)

// An Account is one of those that a development chain can start with, funded.
type Account struct {
	Name antelope.Name
	// Key holds both owner and active. It is the throw-away key of [Account.KeyName].
	Key antelope.PublicKey
}

// KeyName differs from the names that a permission file gives to the keys of
// an account, so that nobody holds those of a file unawares.
func (a Account) KeyName() string { return "dev-" + a.Name.String() }

// Accounts returns the funded accounts. Callers must not change them. Their keys
// are written out because deriving the first key of a process takes milliseconds.
var Accounts = sync.OnceValue(func() []Account {
	return []Account{
		{antelope.MustName("alice"), antelope.MustPublicKey("EOS7rGUZgJmYGYWepM26WADzCTZL5NgUt4ZeVzRY6a1M2fXHfc1Fw")},
		{antelope.MustName("bob"), antelope.MustPublicKey("EOS6cbg8X3inLAUHVEeghVK8jSkENrkYfxopkbokM3QYQVs3M5ogR")},
		{antelope.MustName("carol"), antelope.MustPublicKey("EOS8LM3rUPaMczBvKx3FkbRs22BemFPkiqsyiR67WWAGk6QX1HaDd")},
		{antelope.MustName("dave"), antelope.MustPublicKey("EOS8Nf4Grnn1quUUUMBJu8we3nDYB33u6PukvXAcBtLZgEhEneXRD")},
		{antelope.MustName("erin"), antelope.MustPublicKey("EOS8bfwEpMGqAAnnYTpJVTJteLsCe73hoUPVz83WToKH16ckWNkpp")},
	}
})

// Published returns the development key, and then those of [Accounts]. Callers must not change them.
var Published = sync.OnceValue(func() []antelope.PublicKey {
	keys := []antelope.PublicKey{antelope.DevelopmentKey().Public()}
	for _, a := range Accounts() {
		keys = append(keys, a.Key)
	}
	return keys
})
