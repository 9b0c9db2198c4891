package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/parameters"
)

// A Head is a reply of get_info.
type Head struct {
	client.Info
	VirtualNET client.Int `json:"virtual_block_net_limit"`
	VirtualCPU client.Int `json:"virtual_block_cpu_limit"`
	// The sums of weights may need all 64 bits.
	NETWeight json.Number `json:"total_net_weight"`
	CPUWeight json.Number `json:"total_cpu_weight"`
	Start     *Start      `json:"-"` // nil from nodeos, and from the first release of topi
}

// IsTopi reports whether the node is a topi server.
func (h *Head) IsTopi() bool { return strings.Contains(h.ServerVersion, "topi") }

// Info asks for the node's head.
func Info() Question[*Head] {
	const subject = "the head of the chain"
	return Question[*Head]{key: subject, subject: subject, ask: func(ctx context.Context, c *client.Client) (*Head, error) {
		head := new(Head)
		err := call(ctx, c, "get_info", nil, head)
		if err == nil && head.HeadBlockNum == 0 {
			err = fmt.Errorf("%s answered get_info without a head block: is it a node?", c.URL())
		}
		head.Start = startIn(head.ServerFullVersion)
		return head, err
	}}
}

// A Configuration is a chain's parameters, as far as a node gave them.
type Configuration struct {
	Known parameters.Known
	Chain parameters.Chain // with defaults for those that were left out
	WASM  json.RawMessage  // nodeos's wasm_config, or nil
}

const parametersSubject = "the chain's parameters"

func configurationOf(chain, wasm json.RawMessage) (Configuration, error) {
	c := Configuration{Chain: parameters.Default(), WASM: wasm}
	if chain == nil {
		return c, errors.New("the reply has none")
	}
	if err := json.Unmarshal(chain, &c.Known); err != nil {
		return c, err
	}
	// The one field of 64 bits is a string once it is large.
	fields := struct {
		*parameters.Chain
		BlockNET client.Int `json:"max_block_net_usage"`
	}{&c.Chain, client.Int(c.Chain.BlockNET)}
	err := json.Unmarshal(chain, &fields)
	c.Chain.BlockNET = uint64(fields.BlockNET)
	return c, err
}

// Parameters asks for the chain's parameters, which nodes tell from Leap 3.2 on.
func Parameters() Question[Configuration] {
	return Question[Configuration]{key: parametersSubject, subject: parametersSubject, optional: true, ask: func(ctx context.Context, c *client.Client) (Configuration, error) {
		var reply struct {
			Chain json.RawMessage `json:"chain_config"`
			WASM  json.RawMessage `json:"wasm_config"`
		}
		if err := call(ctx, c, "get_consensus_parameters", nil, &reply); err != nil {
			return Configuration{}, err
		}
		return configurationOf(reply.Chain, reply.WASM)
	}}
}

// GlobalParameters asks for the system contract's copy of the parameters, which is all that older nodes have.
func GlobalParameters(d antelope.Dialect) Question[Configuration] {
	return Question[Configuration]{key: "global " + d.System().String(), subject: parametersSubject, optional: true, ask: func(ctx context.Context, c *client.Client) (Configuration, error) {
		row, err := systemRow(ctx, c, d, "global")
		if err != nil {
			return Configuration{}, err
		}
		return configurationOf(row, nil)
	}}
}

// CoreSymbol asks for the token in which RAM is sold. The answer is zero on a chain without a RAM market.
func CoreSymbol(d antelope.Dialect) Question[antelope.Symbol] {
	const subject = "the core symbol"
	return Question[antelope.Symbol]{key: subject, subject: subject, optional: true, ask: func(ctx context.Context, c *client.Client) (antelope.Symbol, error) {
		row, err := systemRow(ctx, c, d, "rammarket")
		if isAnswer(err) {
			return 0, nil
		} else if row == nil {
			return 0, err
		}
		var market struct {
			Quote struct{ Balance antelope.Asset }
		}
		err = json.Unmarshal(row, &market)
		return market.Quote.Balance.Symbol, err
	}}
}

// systemRow returns the first row of a table in the system contract's own scope, or nil.
func systemRow(ctx context.Context, c *client.Client, d antelope.Dialect, table string) (json.RawMessage, error) {
	query := client.TableQuery{Contract: d.System(), Scope: d.System().String(), Table: antelope.MustName(table), PageSize: 1}
	for row, err := range c.TableRows(ctx, query) {
		return row.Data, err
	}
	return nil, nil
}

// A Feature is a protocol feature that is active.
type Feature struct {
	Digest antelope.Checksum256
	Name   string
	Block  uint32
}

// Features asks for the active protocol features, in the order of their activation.
func Features() Question[[]Feature] {
	const subject = "the protocol features"
	return Question[[]Feature]{key: subject, subject: subject, optional: true, ask: func(ctx context.Context, c *client.Client) (all []Feature, _ error) {
		request := struct {
			From  uint32 `json:"lower_bound"`
			Limit int    `json:"limit"`
		}{Limit: 100}
		for len(all) < request.Limit {
			var page struct {
				Features []struct {
					Digest        antelope.Checksum256 `json:"feature_digest"`
					Block         uint32               `json:"activation_block_num"`
					Specification [1]struct{ Value string }
				} `json:"activated_protocol_features"`
				More uint32
			}
			if err := call(ctx, c, "get_activated_protocol_features", request, &page); err != nil {
				return nil, err
			}
			for _, f := range page.Features {
				all = append(all, Feature{f.Digest, f.Specification[0].Value, f.Block})
			}
			if page.Features != nil && page.More == 0 {
				return all, nil
			} else if len(page.Features) == 0 {
				break
			}
			request.From = page.More // an older node's time has run out
		}
		return nil, fmt.Errorf("%s does not list them to the end", c.URL())
	}}
}
