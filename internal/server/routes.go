package server

import (
	"cmp"
	"maps"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/topi-auth/topi/internal/chain/ledger"
)

const chainPath = "/v1/chain/"

func (s *Server) addRoutes() {
	chain := func(lane *lane, writes bool, handlers map[string]func(*call) error) {
		for name, handle := range handlers {
			s.add(&route{path: chainPath + name, handle: handle, lane: lane, writes: writes})
		}
	}
	chain(s.writes, true, map[string]func(*call) error{
		"push_transaction":  pushTransaction,
		"push_transactions": pushTransactions,
		"send_transaction":  sendTransaction,
		"send_transaction2": sendTransaction2,
	})
	chain(s.slow, false, map[string]func(*call) error{
		"get_block":                  read(getBlock),
		"get_raw_block":              read(getRawBlock),
		"compute_transaction":        trial(ledger.DryRun),
		"send_read_only_transaction": trial(ledger.ReadOnly),
	})
	chain(s.reads, false, map[string]func(*call) error{
		"abi_bin_to_json":                 read(abiBinToJSON),
		"abi_json_to_bin":                 read(abiJSONToBin),
		"get_abi":                         read(getABI),
		"get_account":                     read(getAccount),
		"get_accounts_by_authorizers":     read(getAccountsByAuthorizers),
		"get_activated_protocol_features": getActivatedProtocolFeatures,
		"get_block_header":                read(getBlockHeader),
		"get_block_header_state":          read(getBlockHeaderState),
		"get_block_info":                  read(getBlockInfo),
		"get_code":                        read(getCode),
		"get_code_hash":                   read(getCodeHash),
		"get_consensus_parameters":        getConsensusParameters,
		"get_currency_balance":            read(getCurrencyBalance),
		"get_currency_stats":              read(getCurrencyStats),
		"get_finalizer_info":              getFinalizerInfo,
		"get_producer_schedule":           getProducerSchedule,
		"get_producers":                   read(getProducers),
		"get_raw_abi":                     read(getRawABI),
		"get_raw_code_and_abi":            read(getRawCodeAndABI),
		"get_required_keys":               read(getRequiredKeys),
		"get_scheduled_transactions":      read(getScheduledTransactions),
		"get_table_by_scope":              read(getTableByScope),
		"get_table_rows":                  read(getTableRows),
		"get_transaction_id":              getTransactionID,
		"get_transaction_status":          read(getTransactionStatus),
	})
	s.addProducerRoutes()
	s.addDevelopmentRoutes()
	s.add(&route{path: chainPath + "get_info", handle: getInfo})
	s.add(&route{path: "/v1/node/get_supported_apis", handle: getSupportedAPIs, always: true})
	s.add(&route{path: "/healthz", handle: health(s.options.Alive), always: true})
	s.add(&route{path: "/readyz", handle: health(s.options.Alive, s.options.Ready), always: true})
	s.add(&route{
		path: "/metrics", always: true, lane: s.reads,
		mounted: promhttp.HandlerFor(s.metrics.registry, promhttp.HandlerOpts{DisableCompression: true}),
	})
	s.missing = s.prepare(&route{name: "unknown", always: true, handle: func(*call) error {
		return refuse(http.StatusNotFound, "Unknown Endpoint; /v1/node/get_supported_apis lists those that topi has")
	}})
}

// prepare names a route and looks up its series once, which is most of the cost of counting.
func (s *Server) prepare(r *route) *route {
	r.name = cmp.Or(r.name, path.Base(r.path))
	r.seconds = s.metrics.seconds.WithLabelValues(r.name)
	r.served = s.metrics.requests.WithLabelValues(r.name, strconv.Itoa(r.status()))
	return r
}

func (s *Server) add(r *route) { s.routes[r.path] = s.prepare(r) }

// Mount gives h the paths that it serves and nothing before it has, behind the
// same guards and limits as the chain's API and in its lane for slow requests.
// Name labels its metrics. Call it before the first request.
func (s *Server) Mount(name string, serves func(path string) bool, h http.Handler) {
	s.mounts = append(s.mounts, s.prepare(&route{name: name, serves: serves, mounted: h, lane: s.slow}))
}

// read makes an endpoint of a function that answers parameters from one view
// of the chain. Parameters that have defaults set them in a method setDefaults.
func read[P any](answer func(*call, *ledger.View, *P) error) func(*call) error {
	return func(c *call) error {
		p := new(P)
		if d, ok := any(p).(interface{ setDefaults() }); ok {
			d.setDefaults()
		}
		if err := params(c, p); err != nil {
			return err
		}
		view, err := c.snapshot()
		if err != nil {
			return err
		}
		return answer(c, view, p)
	}
}

func getSupportedAPIs(c *call) error {
	paths := slices.Sorted(maps.Keys(c.server.routes))
	return c.json(struct {
		APIs []string `json:"apis"`
	}{slices.DeleteFunc(paths, func(p string) bool { return !strings.HasPrefix(p, chainPath) })})
}

func health(checks ...func() error) func(*call) error {
	return func(c *call) error {
		for _, check := range checks {
			if err := unavailable(check); err != nil {
				return err
			}
		}
		c.raw(`{"status":"ok"}`)
		return nil
	}
}
