// Package snapshots writes snapshots as nodeos does, in each version, for tests
// and benchmarks. It shares no code with their reader.
package snapshots

import (
	"iter"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/parameters"
)

// Versions are those that topi reads.
var Versions = []uint32{2, 3, 4, 5, 6, 8, 9}

// A State is a chain at one block. Its lists are gone through many times.
type State struct {
	Version    uint32
	Namespace  string // of the sections' names
	Head       uint32
	Time       time.Time
	Genesis    parameters.Genesis // from which the chain's id follows
	Parameters parameters.Chain
	Features   []antelope.Checksum256

	ScheduleVersion uint32
	Producers       []antelope.Name // each signs with the genesis key
	Savanna         bool            // from version 8

	Accounts iter.Seq[Account]
	Tables   iter.Seq[Table]
	Delayed  []Delayed
}

// An Account is billed for what it holds, and ExtraRAM.
type Account struct {
	*authz.Account
	Code, ABI []byte
	Limits    *Limits // nil for none
	ExtraRAM  int64
	CPUUsed   uint64 // a block's share, in millionths, as of an hour before the head
}

// Limits are an account's weights and its quota of RAM.
type Limits struct{ NET, CPU, RAM int64 }

// A Table holds its rows first, and then the five kinds of index. Its payer pays for all.
type Table struct {
	Code, Scope, Name, Payer antelope.Name
	Entries                  [6][]Entry
}

// An Entry is a row, or a secondary key.
type Entry struct {
	Primary uint64
	Data    []byte
}

// Delayed is a waiting transaction, for which its first authorizer pays.
type Delayed struct {
	antelope.Transaction
	Sender antelope.Name // the contract that deferred it, if one did
	Waited time.Duration
}

// New returns a chain with no accounts and the depths of EOS.
func New(version uint32) *State {
	s := &State{
		Version: version, Namespace: "eosio", Head: 1_000_000, Time: time.Date(2025, 3, 1, 12, 0, 0, 0, time.UTC),
		Genesis:    parameters.Genesis{Key: antelope.DevelopmentKey().Public(), Chain: parameters.Default()},
		Parameters: parameters.Default(), Producers: []antelope.Name{antelope.EOSIO.System()},
		Accounts: func(func(Account) bool) {}, Tables: func(func(Table) bool) {},
	}
	s.Parameters.AuthorityDepth, s.Parameters.InlineDepth = 10, 10
	return s
}

// Created is when every account was.
func (s *State) Created() time.Time { return s.Time.AddDate(-1, 0, 0) }

// System returns the three accounts that every chain has. The development key controls the first.
func System(d antelope.Dialect) []Account {
	key, nobody := antelope.KeyAuthority(antelope.DevelopmentKey().Public()), antelope.Authority{Threshold: 1}
	system := authz.NewAccount(d.System(), key, key)
	system.Privileged = true
	held := antelope.LevelAuthority(antelope.Level{Actor: d.System(), Permission: antelope.Active})
	major, minor := antelope.MustName("prod.major"), antelope.MustName("prod.minor")
	prods := authz.NewAccount(d.Prods(), nobody, held)
	prods.Permissions = append(prods.Permissions,
		authz.Permission{Name: major, Parent: antelope.Active, Authority: held},
		authz.Permission{Name: minor, Parent: major, Authority: held})
	const unbilled = 2 * (288 + 32) // those two
	return []Account{{Account: system}, {Account: authz.NewAccount(d.Null(), nobody, nobody)}, {Account: prods, ExtraRAM: -unbilled}}
}
