package server

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// The producers take turns in name only: the ledger makes every block. Until a
// system contract proposes others, there is one: the system account, with the genesis key.

type schedule struct {
	Version   uint32     `json:"version"`
	Producers []producer `json:"producers"`
}

type producer struct {
	Name      antelope.Name    `json:"producer_name"`
	Authority signingAuthority `json:"authority"`
}

// signingAuthority is a variant: the number of its case, then its value.
type signingAuthority [2]any

func (c *call) authorityOf(p producers.Producer) signingAuthority {
	keys := make([]keyWeight, len(p.Keys))
	for i, k := range p.Keys {
		keys[i] = keyWeight{c.server.chain.Dialect.FormatKey(k.Key), k.Weight}
	}
	return signingAuthority{0, struct {
		Threshold uint32      `json:"threshold"`
		Keys      []keyWeight `json:"keys"`
	}{p.Threshold, keys}}
}

// scheduleOf gives nil for nil.
func (c *call) scheduleOf(s *ledger.Schedule) *schedule {
	if s == nil {
		return nil
	}
	shown := &schedule{Version: s.Version}
	for _, p := range s.Producers {
		shown.Producers = append(shown.Producers, producer{p.Name, c.authorityOf(p)})
	}
	return shown
}

// getProducerSchedule calls the next block's schedule pending under Savanna, and else proposed.
func getProducerSchedule(c *call) error {
	v, err := c.snapshot()
	if err != nil {
		return err
	}
	active, next, err := v.Schedules()
	if err != nil {
		return err
	}
	finalizers, _, err := v.Finalizers()
	if err != nil {
		return err
	}
	reply := struct {
		Active   *schedule `json:"active"`
		Pending  *schedule `json:"pending"`
		Proposed *schedule `json:"proposed"`
	}{Active: c.scheduleOf(&active), Proposed: c.scheduleOf(next)}
	if finalizers != nil {
		reply.Pending, reply.Proposed = reply.Proposed, nil
	} else if v.Chain().LikeSpring { // which until then shows an empty schedule in place of none
		reply.Pending = &schedule{active.Version, []producer{}}
	}
	return c.json(reply)
}

var (
	producersTable = antelope.MustName("producers")
	globalTable    = antelope.MustName("global")
)

type producersParams struct {
	JSON  flag          `json:"json"`
	Lower antelope.Name `json:"lower_bound"`
	Limit count         `json:"limit"`
}

func (p *producersParams) setDefaults() { p.Limit = 50 }

// getProducers lists those registered with a system contract, most votes
// first. Like nodeos, it gives the active schedule if there are none.
func getProducers(c *call, v *ledger.View, p *producersParams) error {
	system := v.Chain().Dialect.System()
	compiled, typ, err := tableType(v, system, producersTable)
	var page tables.Page
	if err == nil {
		page, err = tables.Query(v.Reader(), tables.RowsRequest{
			Code: system, Scope: system.String(), Table: producersTable, IndexPosition: "2", KeyType: "float64", Limit: limits.TablePageRows,
		})
	}
	if store.FromBase(err) || err != nil && !errors.Is(err, fault.ContractTableQuery) {
		return err
	} else if len(page.Rows) == 0 {
		return c.actingProducers(v)
	}
	first := slices.IndexFunc(page.Rows, func(r tables.Row) bool { return p.Lower == 0 || r.Primary == uint64(p.Lower) })
	var more antelope.Name
	c.raw(`{"rows":[`)
	for i := first; i >= 0 && i < len(page.Rows); i++ {
		if count(i-first) == p.Limit || len(c.out) > limits.ReplyPage {
			more = antelope.Name(page.Rows[i].Primary)
			break
		}
		c.comma()
		if err := c.row(compiled, typ, page.Rows[i], bool(p.JSON)); err != nil {
			return err
		}
	}
	weight, err := totalVoteWeight(v)
	c.text(`],"total_producer_vote_weight":`, string(weight))
	c.name(`,"more":`, more)
	c.raw("}")
	return err
}

func (c *call) actingProducers(v *ledger.View) error {
	active, _, err := v.Schedules()
	if err != nil {
		return err
	}
	var rows []producerRow
	for _, p := range active.Producers {
		row := producerRow{Owner: p.Name, Authority: c.authorityOf(p), Votes: noVotes}
		if len(p.Keys) == 1 {
			row.Key = v.Chain().Dialect.FormatKey(p.Keys[0].Key)
		}
		rows = append(rows, row)
	}
	return c.json(struct {
		Rows   []producerRow `json:"rows"`
		Weight string        `json:"total_producer_vote_weight"`
		More   string        `json:"more"`
	}{Rows: rows, Weight: noVotes})
}

const noVotes = "0.00000000000000000"

type producerRow struct {
	Owner     antelope.Name    `json:"owner"`
	Authority signingAuthority `json:"producer_authority"`
	URL       string           `json:"url"`
	Votes     string           `json:"total_votes"`
	Key       string           `json:"producer_key,omitempty"`
}

func totalVoteWeight(v *ledger.View) (text, error) {
	system := v.Chain().Dialect.System()
	row, ok, err := tables.Get(v.Reader(), tables.ID{Code: system, Scope: system, Table: globalTable}, uint64(globalTable))
	if !ok {
		return noVotes, err
	}
	compiled, typ, err := tableType(v, system, globalTable)
	if err != nil {
		return "", err
	}
	decoded, err := compiled.AppendJSON(nil, typ, row.Data, v.Chain().Dialect)
	if err != nil {
		return "", err
	}
	global := struct {
		Weight text `json:"total_producer_vote_weight"`
	}{noVotes}
	err = json.Unmarshal(decoded, &global)
	return global.Weight, err
}
