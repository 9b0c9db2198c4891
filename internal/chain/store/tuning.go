package store

import (
	"fmt"
	"log/slog"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"

	"github.com/topi-auth/topi/internal/limits"
)

func (s *Store) pebbleOptions(o Options, fresh bool) *pebble.Options {
	p := &pebble.Options{
		FS:     guardFS{o.FS, s},
		Logger: pebbleLog{s},
		// Pinned, so that a newer Pebble never changes the files unasked.
		FormatMajorVersion: pebble.FormatTableFormatV6,
		DisableWAL:         s.dir == "",
		ReadOnly:           o.ReadOnly,
		ErrorIfNotExists:   !fresh,
		CacheSize:          limits.StoreCacheBytes,
		MemTableSize:       limits.StoreBufferBytes,

		// Compaction competes with transactions for the same cores, so let
		// level 0 grow deeper than usual; the filters keep reads cheap.
		L0CompactionThreshold: 6,
		L0StopWritesThreshold: 48,
		LBaseMaxBytes:         256 << 20,

		EventListener: &pebble.EventListener{
			BackgroundError: func(err error) { s.log.Error("storage", "error", err) },
			DataCorruption: func(info pebble.DataCorruptionInfo) {
				_ = s.stop(fmt.Errorf("%s is %w: %w", info.Path, ErrDamaged, info.Details))
			},
		},
	}
	if o.BufferBytes > 0 {
		p.MemTableSize = uint64(o.BufferBytes)
	}
	p.ApplyCompressionSettings(func() pebble.DBCompressionSettings { return pebble.DBCompressionFastest })
	p.TargetFileSizes[0] = 8 << 20
	for i := range p.Levels {
		p.Levels[i].FilterPolicy = bloom.FilterPolicy(10)
	}
	return p
}

type pebbleLog struct{ store *Store }

func (l pebbleLog) Infof(string, ...any) {}

func (l pebbleLog) Errorf(format string, args ...any) {
	l.store.log.Error("storage", slog.String("error", fmt.Sprintf(format, args...)))
}

// Fatalf must not return. See guardFS.
func (l pebbleLog) Fatalf(format string, args ...any) {
	_ = l.store.stop(fmt.Errorf(format, args...))
	select {}
}
