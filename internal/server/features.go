package server

import (
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/features"
)

type featureRow struct {
	Digest   antelope.Checksum256 `json:"feature_digest"`
	Ordinal  count                `json:"activation_ordinal"`
	BlockNum count                `json:"activation_block_num"`
	featureDetails
}

type featureDetails struct {
	Description   antelope.Checksum256   `json:"description_digest"`
	Dependencies  []antelope.Checksum256 `json:"dependencies"`
	Type          string                 `json:"protocol_feature_type"`
	Specification [1]featureField        `json:"specification"`
}

type featureField struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

func detailsOf(f *features.Feature) featureDetails {
	return featureDetails{f.Description, f.Dependencies, "builtin", [1]featureField{{"builtin_feature_codename", f.Name}}}
}

func getActivatedProtocolFeatures(c *call) error {
	p := struct {
		Lower   count `json:"lower_bound"`
		Upper   count `json:"upper_bound"`
		Limit   count `json:"limit"`
		ByBlock flag  `json:"search_by_block_num"`
		Reverse flag  `json:"reverse"`
	}{Upper: maxCount, Limit: 10}
	if !c.empty() {
		if err := params(c, &p); err != nil {
			return err
		}
	}
	v, err := c.snapshot()
	if err != nil {
		return err
	}
	reply := struct {
		Rows []featureRow `json:"activated_protocol_features"`
		More *count       `json:"more,omitempty"`
	}{Rows: []featureRow{}}
	for i, f := range v.Features() {
		row := featureRow{f.Digest, count(i), count(f.Block), detailsOf(f.Feature)}
		key := row.Ordinal
		if p.ByBlock {
			key = row.BlockNum
		}
		if p.Lower <= key && key <= p.Upper {
			reply.Rows = append(reply.Rows, row)
		}
	}
	if p.Reverse {
		slices.Reverse(reply.Rows)
	}
	if count(len(reply.Rows)) > p.Limit {
		next := &reply.Rows[p.Limit]
		reply.Rows, reply.More = reply.Rows[:p.Limit], &next.Ordinal
	}
	return c.json(reply)
}
