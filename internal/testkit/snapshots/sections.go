package snapshots

import (
	"crypto/sha256"
	"encoding/binary"
	"iter"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/ram"
)

// Sections returns the state's sections, in nodeos's order. It leaves empty those that no reader needs.
func (s *State) Sections() (sections []Section) {
	add := func(name string, rows iter.Seq[[]byte]) {
		sections = append(sections, Section{s.Namespace + "::chain::" + name, rows})
	}
	add("chain_snapshot_header", rows(le.AppendUint32(nil, s.Version)))
	if s.Version == 2 {
		add("genesis_state", rows(s.genesis()))
	}
	add("block_state", rows(s.head()))
	add("account_object", each(s.Accounts, s.accountRow))
	add("account_metadata_object", each(s.Accounts, s.metadataRow))
	add("account_ram_correction_object", rows())
	add("global_property_object", rows(s.properties()))
	add("protocol_state_object", rows(s.protocol()))
	add("dynamic_global_property_object", rows(le.AppendUint64(nil, 5000)))
	add("block_summary_object", rows())
	add("transaction_object", rows())
	add("generated_transaction_object", each(slices.Values(s.Delayed), s.delayedRow))
	if s.Version >= 8 {
		add("table_id_object", each(s.Tables, Table.row))
	}
	add("code_object", s.codeRows)
	if s.Version == 4 || s.Version == 5 {
		add("kv_object", rows())
	}
	if s.Version < 8 {
		sections = append(sections, Section{"contract_tables", s.wholeTables})
	} else {
		for kind, name := range []string{"key_value", "index64", "index128", "index256", "index_double", "index_long_double"} {
			add(name+"_object", s.groups(kind))
		}
	}
	add("permission_object", s.permissionRows)
	add("permission_link_object", s.linkRows)
	add("resource_limits::resource_limits_object", each(s.Accounts, Account.limitsRow))
	add("resource_limits::resource_usage_object", s.usageRows())
	add("resource_limits::resource_limits_state_object", rows(numbers(make([]byte, 80), 1000*s.Parameters.BlockNET, uint64(s.Parameters.BlockCPU))))
	add("resource_limits::resource_limits_config_object", rows(make([]byte, 120)))
	return sections
}

func rows(list ...[]byte) iter.Seq[[]byte] { return slices.Values(list) }

func each[T any](items iter.Seq[T], row func(T) []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for item := range items {
			if !yield(row(item)) {
				return
			}
		}
	}
}

func numbers[T ~uint64 | ~int64](b []byte, list ...T) []byte {
	b = slices.Grow(b, 8*len(list))
	for _, n := range list {
		b = le.AppendUint64(b, uint64(n))
	}
	return b
}

func zeros(b []byte, n int) []byte { return append(b, make([]byte, n)...) }
func count(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }
func slot(b []byte, t time.Time) []byte {
	return le.AppendUint32(b, uint32(antelope.NewBlockTimestamp(t)))
}

func (s *State) accountRow(a Account) []byte {
	return antelope.Bytes(a.ABI).Append(slot(a.Name.Append(nil), s.Created()))
}

func (s *State) metadataRow(a Account) []byte {
	b := numbers[uint64](a.Name.Append(nil), 7, 9, min(uint64(len(a.Code)), 3), min(uint64(len(a.ABI)), 2))
	if len(a.Code) == 0 {
		b = zeros(b, 32+8)
	} else {
		hash := sha256.Sum256(a.Code)
		b = numbers(append(b, hash[:]...), s.Time.Add(-time.Hour).UnixMicro())
	}
	var flags uint32
	if a.Privileged {
		flags = 1
	}
	return zeros(le.AppendUint32(b, flags), 2)
}

func (s *State) codeRows(yield func([]byte) bool) {
	var codes []string
	users := map[string]uint64{}
	for a := range s.Accounts {
		if code := string(a.Code); code != "" {
			if users[code] == 0 {
				codes = append(codes, code)
			}
			users[code]++
		}
	}
	each(slices.Values(codes), func(code string) []byte {
		hash := sha256.Sum256([]byte(code))
		return zeros(numbers(antelope.Bytes(code).Append(hash[:]), users[code]), 4+2)
	})(yield)
}

// permissionRows scatters them as far as can be: every account's first, then every second, and so on.
func (s *State) permissionRows(yield func([]byte) bool) {
	if !yield(zeros(nil, 5*8+4+3)) {
		return
	}
	created := s.Created().UnixMicro()
	for round, more := 0, true; more; round++ {
		more = false
		for a := range s.Accounts {
			if round >= len(a.Permissions) {
				continue
			}
			more = more || round+1 < len(a.Permissions)
			p := a.Permissions[round]
			if !yield(p.Authority.Append(numbers(numbers(nil, p.Parent, a.Name, p.Name), created, created))) {
				return
			}
		}
	}
}

func (s *State) linkRows(yield func([]byte) bool) {
	for a := range s.Accounts {
		for _, l := range a.Links {
			if !yield(numbers(nil, a.Name, l.Contract, l.Action, l.Permission)) {
				return
			}
		}
	}
}

func (a Account) limitsRow() []byte {
	if l := a.Limits; l != nil {
		return numbers(a.Name.Append(nil), l.NET, l.CPU, l.RAM)
	}
	return numbers[int64](a.Name.Append(nil), -1, -1, -1)
}

func (s *State) usageRows() iter.Seq[[]byte] {
	owed := map[antelope.Name]int64{}
	for t := range s.Tables {
		owed[t.Payer] += t.ram()
	}
	for _, d := range s.Delayed {
		owed[d.payer()] += int64(ram.PerDelayed + len(d.Append(nil)))
	}
	billed := s.Time.Add(-time.Hour)
	return each(s.Accounts, func(a Account) []byte {
		b := numbers[uint64](slot(a.Name.Append(nil), billed), 0, 0)
		b = numbers(slot(b, billed), a.CPUUsed, 0)
		return numbers(b, ram.Account(a.Account)+int64(ram.PerCodeByte*len(a.Code)+len(a.ABI))+owed[a.Name]+a.ExtraRAM)
	})
}

func (d Delayed) payer() antelope.Name { return d.Actions[0].Authorization[0].Actor }

func (s *State) delayedRow(d Delayed) []byte {
	id, published := d.ID(), s.Time.Add(-d.Waited)
	due := published.Add(d.Delay())
	b := d.payer().Append(zeros(d.Sender.Append(id[:]), 16))
	b = numbers(b, due.UnixMicro(), due.Add(10*time.Minute).UnixMicro(), published.UnixMicro())
	return antelope.Bytes(d.Append(nil)).Append(b)
}
