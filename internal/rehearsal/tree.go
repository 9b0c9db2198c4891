package rehearsal

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"iter"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/words"
)

func newAction(a antelope.Action) *Action {
	return &Action{Account: a.Account, Name: a.Name, Authorization: append([]antelope.Level{}, a.Authorization...), Status: NotRun, packed: a}
}

// unrun returns a transaction's own actions.
func unrun(trx *antelope.Transaction) []*Action {
	actions := []*Action{}
	for _, a := range slices.Concat(trx.ContextFreeActions, trx.Actions) {
		actions = append(actions, newAction(a))
	}
	return actions
}

// treeOf arranges a trace by what sent each action. A notification is no action of its own.
func treeOf(trace *ledger.Trace) (roots []*Action) {
	nodes := make([]*Action, len(trace.Actions)) // by ordinal, from 1
	for i, turn := range trace.Actions {
		var node *Action
		switch {
		case turn.CreatorOrdinal == 0:
			node = newAction(*turn.Action)
			roots = append(roots, node)
		case turn.Receiver != turn.Action.Account:
			node = nodes[turn.CreatorOrdinal-1]
			node.Notified = append(node.Notified, turn.Receiver)
		default:
			node = newAction(*turn.Action)
			node.Sender = trace.Actions[turn.CreatorOrdinal-1].Receiver
			parent := nodes[turn.CreatorOrdinal-1]
			parent.Inline = append(parent.Inline, node)
		}
		nodes[i] = node
		if turn.Err != nil {
			node.Status = Failed
		} else if turn.Receipt != nil {
			node.Status = Ran
		}
	}
	return roots
}

// inOrder yields actions and all that follow from them at once, as they run.
func inOrder(actions []*Action) iter.Seq[*Action] {
	return func(yield func(*Action) bool) {
		for _, a := range actions {
			if !yield(a) {
				return
			}
			for below := range inOrder(a.Inline) {
				if !yield(below) {
					return
				}
			}
		}
	}
}

func packed(actions []*Action) (all []antelope.Action) {
	for a := range inOrder(actions) {
		all = append(all, a.packed)
	}
	return all
}

// decode fills in the actions' data. It leaves the codec with the ABIs that they set.
func (r *rehearsal) decode(codec *actiondata.Codec, actions []*Action) {
	for a := range inOrder(actions) {
		native, _ := r.dialect.Native(a.packed) // the codec says if it cannot be read
		if r.room > 0 {
			decoded := codec.Decode([]antelope.Action{a.packed}, r.dialect)[0]
			a.Data, a.Caveat = hashed(decoded.Data, native), decoded.Caveat
			r.room -= len(a.Data) + len(a.Caveat)
		} else {
			a.Caveat = "the data is not shown, as the report is too large"
		}
		if set, ok := native.(*antelope.SetABI); ok {
			codec.Publish(set.Account, set.ABI)
		}
	}
}

// hashed puts the size and SHA-256 in the place of the code or ABI that an action sets.
func hashed(data json.RawMessage, native antelope.Native) json.RawMessage {
	var name string
	var blob []byte
	switch set := native.(type) {
	case *antelope.SetCode:
		name, blob = "code", set.Code
	case *antelope.SetABI:
		name, blob = "abi", set.ABI
	}
	if len(blob) == 0 {
		return data
	}
	fields := actiondata.Fields(data)
	at := slices.IndexFunc(fields, func(f actiondata.Field) bool { return f.Name == name })
	if at < 0 {
		return data
	}
	fields[at].Value = fmt.Appendf(nil, `"%s, SHA-256 %x"`, words.Count(len(blob), "byte"), sha256.Sum256(blob))
	return actiondata.Object(fields)
}
