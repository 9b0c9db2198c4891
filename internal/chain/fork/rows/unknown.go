package rows

import (
	"errors"
	"fmt"

	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/fault"
)

// An UnknownError says that the node did not tell what a table holds. To a client
// it is a contract_table_query_exception.
type UnknownError struct {
	// Table is the table that was read. For a secondary index it is the table of its
	// rows. Where a contract's tables were being listed, it has only Code.
	Table tables.ID
	Err   error
}

func (e *UnknownError) Error() string {
	switch e.Table {
	case tables.ID{}:
		return fmt.Sprintf("the fork cannot read the tables: %v", e.Err)
	case tables.ID{Code: e.Table.Code}:
		return fmt.Sprintf("the fork cannot list the tables of %s: %v", e.Table.Code, e.Err)
	}
	return fmt.Sprintf("the fork cannot read %s: %v", e.Table, e.Err)
}

// Unwrap returns the cause, as a fault.
func (e *UnknownError) Unwrap() error { return fault.ContractTableQuery.Wrap(e.Err) }

// An untold error is a reason why a node that works as it should did not tell something.
type untold string

func (u untold) Error() string { return string(u) }

const (
	errChanged  untold = "it has changed upstream since the fork first read it"
	errSlow     untold = "the node keeps running out of time before it has answered"
	errWork     untold = "finding one entry takes too many requests"
	errLongName untold = "a node shows no rows of a table whose name has 13 characters"
	errOrphan   untold = "an entry has no row, and a node shows entries only through their rows"
	errDeep     untold = "an entry lies deeper among those of equal value than the node's pages reach"
	errKey      untold = "an entry's primary key cannot be told from its row, and a node does not give it"
)

var errWire = errors.New("the node keeps tables as today's Wire does, without the counts and indexes that a fork needs")

// failed reports whether err is a failure of the node, after which no other way is tried.
func failed(err error) bool {
	_, limited := errors.AsType[untold](err)
	return err != nil && !limited
}

func malformed(what string) error { return errors.New("the node's reply is malformed: " + what) }

// unknown names the table that an error is about.
func unknown(ix tables.Index, err error) error {
	if err == nil {
		return nil
	}
	if ix.Kind == tables.Primary {
		return &UnknownError{ix.ID, err}
	}
	table, position := ix.RowsTable()
	return &UnknownError{table, fmt.Errorf("in its index %d, %w", position, err)}
}
