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

func (c *call) signingAuthority(literal string) {
	chain := c.server.chain
	c.raw(literal)
	c.text(`[0,{"threshold":1,"keys":[{"key":`, chain.Dialect.FormatKey(chain.GenesisKey))
	c.raw(`,"weight":1}]}]`)
}

func (c *call) schedule(literal string) {
	c.raw(literal)
	c.name(`{"version":0,"producers":[{"producer_name":`, c.server.chain.Dialect.System())
	c.signingAuthority(`,"authority":`)
	c.raw("}]}")
}

func getProducerSchedule(c *call) error {
	c.schedule(`{"active":`)
	c.raw(`,"pending":null,"proposed":null}`)
	return nil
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
		c.actingProducer()
		return nil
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

func (c *call) actingProducer() {
	chain := c.server.chain
	c.name(`{"rows":[{"owner":`, chain.Dialect.System())
	c.signingAuthority(`,"producer_authority":`)
	c.text(`,"url":"","total_votes":"`+noVotes+`","producer_key":`, chain.Dialect.FormatKey(chain.GenesisKey))
	c.raw(`}],"total_producer_vote_weight":"` + noVotes + `","more":""}`)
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
