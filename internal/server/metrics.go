package server

import (
	"errors"
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/secret"
)

// metrics have labels from fixed lists only, never from a request.
type metrics struct {
	registry *prometheus.Registry
	requests *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
	accepted prometheus.Counter
	refused  *prometheus.CounterVec
	panics   prometheus.Counter
}

func newMetrics(s *Server, registry *prometheus.Registry) *metrics {
	with := promauto.With(registry)
	gauge := func(name, help string, value func() float64) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value)
	}
	gauge("topi_transactions_in_flight", "Transactions being checked, run or synced.",
		func() float64 { return float64(len(s.writes.running)) })
	gauge("topi_http_requests_waiting", "Reads that wait for their turn.",
		func() float64 { return float64(s.reads.waiting.Load() + s.slow.waiting.Load()) })
	gauge("topi_http_bytes_in_flight", "Memory held by large requests and replies.",
		func() float64 { return float64(s.bytesInFlight.Load()) })
	gauge("topi_head_block", "The newest block that has been served.", func() float64 {
		view, err := s.ledger.Peek()
		if err != nil {
			return 0
		}
		defer view.Close()
		return float64(view.HeadNum())
	})
	return &metrics{
		registry: registry,
		requests: with.NewCounterVec(prometheus.CounterOpts{
			Name: "topi_http_requests_total", Help: "Requests answered, by endpoint and status.",
		}, []string{"endpoint", "status"}),
		seconds: with.NewHistogramVec(prometheus.HistogramOpts{
			Name: "topi_http_request_seconds", Help: "Time from a request's headers to its reply.",
			Buckets: prometheus.ExponentialBuckets(0.00025, 4, 9),
		}, []string{"endpoint"}),
		accepted: with.NewCounter(prometheus.CounterOpts{
			Name: "topi_transactions_accepted_total", Help: "Transactions executed or scheduled.",
		}),
		refused: with.NewCounterVec(prometheus.CounterOpts{
			Name: "topi_transactions_refused_total", Help: "Transactions refused, by nodeos's name for the error.",
		}, []string{"error"}),
		panics: with.NewCounter(prometheus.CounterOpts{
			Name: "topi_http_panics_total", Help: "Requests that ended in a panic. Any is a bug.",
		}),
	}
}

// record counts and logs a finished request. The log never holds a request's
// body, URL or the message of a refusal, where a private key may have been
// pasted by mistake.
func (s *Server) record(c *call, route *route, r *http.Request, err error, took time.Duration) {
	route.seconds.Observe(took.Seconds())
	if c.status == route.status() {
		route.served.Inc()
	} else {
		s.metrics.requests.WithLabelValues(route.name, strconv.Itoa(c.status)).Inc()
	}
	kind, known := fault.KindOf(err)
	if _, missing := errors.AsType[missingAccount](err); c.status == http.StatusInternalServerError && err != nil && !known && !missing {
		s.log.Error("a request failed", "endpoint", route.name, "error", secret.Redact(err.Error()))
	}
	if !s.log.Enabled(c.ctx, slog.LevelDebug) {
		return
	}
	attrs := []slog.Attr{
		slog.String("endpoint", route.name), slog.Int("status", c.status),
		slog.Duration("took", took), slog.String("client", r.RemoteAddr),
	}
	if known {
		attrs = append(attrs, slog.String("error", kind.Name()))
	}
	s.log.LogAttrs(c.ctx, slog.LevelDebug, "request", attrs...)
}
