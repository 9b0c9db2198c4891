package operate

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/topi-auth/topi/internal/chain/store"
)

// newRegistry holds the figures of the process and of its store.
func newRegistry(db *store.Store) *prometheus.Registry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	with.NewCounterFunc(prometheus.CounterOpts{Name: "topi_store_batches_total", Help: "Batches made durable, each with one sync."},
		func() float64 { return float64(db.Stats().Batches) })
	with.NewCounterFunc(prometheus.CounterOpts{Name: "topi_store_writes_total", Help: "Keys written or deleted in those batches."},
		func() float64 { return float64(db.Stats().Writes) })
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "topi_store_disk_bytes", Help: "Disk space that the store takes."},
		func() float64 { return float64(db.Stats().DiskBytes) })
	return registry
}
