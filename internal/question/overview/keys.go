package overview

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/spool"
)

// keySums adds up counts by key, exactly. Each key's counts go to one of the
// piles, so only the keys of one pile are ever in memory together.
type keySums struct {
	seed  maphash.Seed
	piles [64]spool.Spool // of records: a count, and then a key
}

const countSize = 4

func newKeySums() *keySums { return &keySums{seed: maphash.MakeSeed()} }

func (s *keySums) add(reaches []audit.KeyReach) error {
	var record []byte
	for _, r := range reaches {
		record = r.Key.Append(binary.LittleEndian.AppendUint32(record[:0], uint32(r.Accounts)))
		pile := &s.piles[maphash.Bytes(s.seed, record[countSize:])%uint64(len(s.piles))]
		if err := pile.Add(record); err != nil {
			return err
		}
	}
	return nil
}

// top returns at most n keys, of those whose sum is above 1: the greatest first, and equal ones in order.
func (s *keySums) top(n int) ([]audit.KeyReach, error) {
	best, sums := []audit.KeyReach{}, map[string]int{}
	for i := range s.piles {
		clear(sums)
		err := s.piles[i].Records(func(record []byte) error {
			sums[string(record[countSize:])] += int(binary.LittleEndian.Uint32(record))
			return nil
		})
		if err != nil {
			return nil, err
		}
		for key, sum := range sums {
			if sum > 1 && (len(best) < n || sum >= best[n-1].Accounts) {
				best = ranked(best, audit.KeyReach{Key: antelope.NewDecoder([]byte(key)).PublicKey(), Accounts: sum}, n)
			}
		}
	}
	return best, nil
}

// ranked puts one more in its place, and keeps the first n.
func ranked(best []audit.KeyReach, more audit.KeyReach, n int) []audit.KeyReach {
	place, _ := slices.BinarySearchFunc(best, more, func(a, b audit.KeyReach) int {
		return cmp.Or(b.Accounts-a.Accounts, a.Key.Compare(b.Key))
	})
	best = slices.Insert(best, place, more)
	return best[:min(n, len(best))]
}

func (s *keySums) close() {
	for i := range s.piles {
		s.piles[i].Close()
	}
}
