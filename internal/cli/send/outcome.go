package send

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/source/inclusion"
)

// An outcome is what waiting adds to a node's reply. The block that the reply
// itself names is only the one that the node was trying out.
type outcome struct {
	BlockNum uint32               `json:"block_num"`
	BlockID  antelope.Checksum256 `json:"block_id"`
	Final    bool                 `json:"final"`
}

// withOutcome adds the field "outcome" to a trace's reply. In place of a trace
// that was lost, it makes one of what the block says.
func withOutcome(trace *client.Trace, id antelope.Checksum256, s inclusion.Status) (_ *client.Trace, err error) {
	if trace == nil {
		trace = &client.Trace{ID: id, BlockNum: s.Block.Num, BlockTime: s.Block.Timestamp, Receipt: &s.Receipt, Actions: []client.ActionTrace{}}
		trace.Reply, err = json.Marshal(struct {
			ID        antelope.Checksum256 `json:"transaction_id"`
			Processed *client.Trace        `json:"processed"`
		}{id, trace})
		if err != nil {
			return nil, err
		}
	}
	field, err := json.Marshal(outcome{s.Block.Num, s.Block.ID, s.Stage == inclusion.Final})
	fields := bytes.TrimSuffix(bytes.TrimSpace(trace.Reply), []byte("}"))
	trace.Reply = fmt.Appendf(nil, `%s,"outcome":%s}`, fields, field)
	return trace, err
}
