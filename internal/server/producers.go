package server

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
)

// A topi chain has one producer in name: the system account, with the genesis
// key. A system contract may register others, but they never produce.

type schedule struct {
	Version   int        `json:"version"`
	Producers []producer `json:"producers"`
}

type producer struct {
	Name      antelope.Name    `json:"producer_name"`
	Authority signingAuthority `json:"authority"`
}

// signingAuthority is a variant: the number of its case, then its value.
type signingAuthority [2]any

func (c *call) signingAuthority() signingAuthority {
	return signingAuthority{0, struct {
		Threshold int         `json:"threshold"`
		Keys      []keyWeight `json:"keys"`
	}{1, []keyWeight{{c.producerKey(), 1}}}}
}

func (c *call) producerKey() string {
	return c.server.chain.Dialect.FormatKey(c.server.chain.GenesisKey)
}

func (c *call) schedule() schedule {
	return schedule{Producers: []producer{{c.server.chain.Dialect.System(), c.signingAuthority()}}}
}

func getProducerSchedule(c *call) error {
	return c.json(struct {
		Active   schedule  `json:"active"`
		Pending  *schedule `json:"pending"`
		Proposed *schedule `json:"proposed"`
	}{Active: c.schedule()})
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
// first. Like nodeos, it gives the acting producer if there are none.
func getProducers(c *call, v *ledger.View, p *producersParams) error {
	system := v.Chain().Dialect.System()
	compiled, typ, err := tableType(v, system, producersTable)
	var page tables.Page
	if err == nil {
		page, err = tables.Query(v.Reader(), tables.RowsRequest{
			Code: system, Scope: system.String(), Table: producersTable, IndexPosition: "2", KeyType: "float64", Limit: limits.TablePageRows,
		})
	}
	if err != nil && !errors.Is(err, fault.ContractTableQuery) {
		return err
	} else if len(page.Rows) == 0 {
		acting := producerRow{Owner: system, Authority: c.signingAuthority(), Votes: noVotes, Key: c.producerKey()}
		return c.json(struct {
			Rows   []producerRow `json:"rows"`
			Weight string        `json:"total_producer_vote_weight"`
			More   string        `json:"more"`
		}{Rows: []producerRow{acting}, Weight: noVotes})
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

const noVotes = "0.00000000000000000"

type producerRow struct {
	Owner     antelope.Name    `json:"owner"`
	Authority signingAuthority `json:"producer_authority"`
	URL       string           `json:"url"`
	Votes     string           `json:"total_votes"`
	Key       string           `json:"producer_key"`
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
