package store

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"testing"
)

func numbered(prefix byte, n uint64) []byte { return binary.BigEndian.AppendUint64([]byte{prefix}, n) }

// BenchmarkUpdate writes what a small transaction does, with 64 waiting at once.
func BenchmarkUpdate(b *testing.B) {
	s := open(b, Options{Dir: b.TempDir()})
	record, counter := make([]byte, 250), make([]byte, 40)
	var waiting [64]*Commit
	for i := uint64(0); b.Loop(); i++ {
		if c := waiting[i%64]; c != nil {
			if err := c.Wait(b.Context()); err != nil {
				b.Fatal(err)
			}
		}
		var err error
		waiting[i%64], err = s.Update(func(o *Overlay) error {
			id := numbered('i', rand.Uint64())
			_, err := o.Get(id)
			o.Set(id, counter[:8])
			o.Set(numbered('b', i), record)
			o.Set(numbered('a', rand.Uint64N(100_000)), counter)
			o.Set([]byte("head"), counter)
			return err
		})
		if err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkDrain empties a queue from its front. The time per key must not
// grow with the queue.
func BenchmarkDrain(b *testing.B) {
	for _, n := range []uint64{1_000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			s := open(b, Options{})
			for b.Loop() {
				if _, err := s.Update(func(o *Overlay) error {
					defer o.Rollback(o.Savepoint())
					for i := range n {
						o.Set(numbered('q', i), nil)
					}
					for {
						key, _, err := First(o, []byte("q"), []byte("r"))
						if key == nil {
							return err
						}
						o.Delete(key)
					}
				}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(n), "ns/key")
		})
	}
}
