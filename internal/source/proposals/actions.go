package proposals

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/contracts"
)

// The contract's actions. Their data is laid out alike in every version, so no
// ABI is consulted: one could not then hide what an action does.
var (
	ProposeAction    = antelope.MustName("propose")
	ApproveAction    = analysis.Approve
	UnapproveAction  = antelope.MustName("unapprove")
	CancelAction     = antelope.MustName("cancel")
	ExecAction       = antelope.MustName("exec")
	InvalidateAction = antelope.MustName("invalidate")
)

// A Builder makes the contract's actions, each declaring Authorization.
type Builder struct {
	Dialect       antelope.Dialect
	Authorization []antelope.Level
}

func (b Builder) action(name antelope.Name, data []byte) antelope.Action {
	return antelope.Action{Account: b.Dialect.Msig(), Name: name, Authorization: b.Authorization, Data: data}
}

func (id ID) binary() []byte { return id.Name.Append(id.Proposer.Append(nil)) }

// Propose asks the requested levels to approve trx.
func (b Builder) Propose(id ID, requested []antelope.Level, trx antelope.Transaction) antelope.Action {
	data := binary.AppendUvarint(id.binary(), uint64(len(requested)))
	for _, level := range requested {
		data = level.Append(data)
	}
	return b.action(ProposeAction, trx.Append(data))
}

// Approve approves p as it was read, and nothing later proposed under its name.
func (b Builder) Approve(p *Proposal, level antelope.Level) antelope.Action {
	return b.action(ApproveAction, append(level.Append(p.binary()), p.Hash[:]...))
}

// Unapprove withdraws an approval.
func (b Builder) Unapprove(id ID, level antelope.Level) antelope.Action {
	return b.action(UnapproveAction, level.Append(id.binary()))
}

// Cancel removes a proposal.
func (b Builder) Cancel(id ID, canceler antelope.Name) antelope.Action {
	return b.action(CancelAction, canceler.Append(id.binary()))
}

// Exec runs a proposal.
func (b Builder) Exec(id ID, executer antelope.Name) antelope.Action {
	return b.action(ExecAction, executer.Append(id.binary()))
}

// Invalidate voids every approval that the account has given so far.
func (b Builder) Invalidate(account antelope.Name) antelope.Action {
	return b.action(InvalidateAction, account.Append(nil))
}

// Cancels returns the proposal that an action cancels, if it does that.
func Cancels(dialect antelope.Dialect, a antelope.Action) (id ID, ok bool) {
	d := antelope.NewDecoder(a.Data)
	id = ID{d.Name(), d.Name()}
	return id, a.Account == dialect.Msig() && a.Name == CancelAction && d.Err() == nil
}

// A Call is a propose, approve or exec action, decoded.
type Call struct {
	ID
	Proposed *Proposal             // for propose
	Level    antelope.Level        // for approve
	Pinned   *antelope.Checksum256 // for approve, if it pins a hash
}

// ReadCall returns nil for any other action.
func ReadCall(dialect antelope.Dialect, a antelope.Action) (*Call, error) {
	if a.Account != dialect.Msig() {
		return nil, nil
	}
	d := antelope.NewDecoder(a.Data)
	call := &Call{ID: ID{d.Name(), d.Name()}}
	switch a.Name {
	case ProposeAction:
		p := &Proposal{ID: call.ID, Requested: contracts.DecodeLevels(d)}
		p.Packed = a.Data[len(a.Data)-d.Len():]
		p.Hash, p.Transaction = sha256.Sum256(p.Packed), d.Transaction()
		call.Proposed = p
	case ApproveAction:
		call.Level = d.Level()
		if d.Len() > 0 {
			call.Pinned = new(d.Checksum256())
		}
	case ExecAction:
	default:
		return nil, nil
	}
	if err := d.Err(); err != nil {
		return nil, fmt.Errorf("the data of %s: %w", a, err)
	}
	return call, nil
}
