package operate

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/internal/chain/backup"
	"github.com/topi-auth/topi/internal/chain/cluster"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
)

// remedies says what to type after an error of the chain's packages, which know no command line.
var remedies = map[error]string{
	ledger.ErrNotNew:      "use --memory or another directory",
	ledger.ErrCorrupt:     "restore an earlier backup into a new directory with topi restore",
	store.ErrInUse:        "stop that one, or choose another directory with --data",
	store.ErrReplica:      "start with --postgres, or move the chain with topi backup and topi restore",
	store.ErrNotReplica:   "choose another directory with --data, or move the chain with topi backup and topi restore",
	backup.ErrIntoReplica: "restore with --postgres, or into a new directory",
	backup.ErrRewritten:   "make it again with topi backup FILE and copy it as binary",
	cluster.ErrOtherChain: "choose another directory with --data, or remove this one",
	cluster.ErrTooLarge:   "start the chain with --data, then move it with topi backup and topi restore",
	cluster.ErrDiverged:   "save this node's copy with topi backup --data DIR, then either restore it into an empty database or remove the directory",
}

// advised adds the remedy to an error that has one.
func advised(err error) error {
	if damage, ok := errors.AsType[*store.DamageError](err); ok && !damage.Replica {
		return fmt.Errorf("%w with topi restore; if there is none, topi backup --salvage saves what is left", err)
	}
	for cause, remedy := range remedies {
		if errors.Is(err, cause) {
			return fmt.Errorf("%w; %s", err, remedy)
		}
	}
	return err
}
