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

var (
	errChanged  = errors.New("it has changed upstream since the fork first read it")
	errSlow     = errors.New("the node keeps running out of time before it has answered")
	errWork     = errors.New("finding one entry takes too many requests")
	errWire     = errors.New("the node keeps tables as today's Wire does, without the counts and indexes that a fork needs")
	errLongName = errors.New("a node shows no rows of a table whose name has 13 characters")
)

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
