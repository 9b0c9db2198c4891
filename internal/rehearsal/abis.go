package rehearsal

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

var errUnlisted = errors.New("the ABI does not list the table")

// abiChange holds the rows of state after against a new ABI, and against that of
// state before. Both are nil if there are no tables to read.
func (r *rehearsal) abiChange(before, after *ledger.View, account antelope.Name, raw []byte) ABIChange {
	change := ABIChange{Account: account, Tables: []TableChange{}}
	var next parsedABI
	if len(raw) > 0 {
		change.SHA256 = sha256.Sum256(raw)
		var err error
		if next, err = parseABI(raw); err != nil {
			change.Invalid = err.Error()
		}
	}
	if before == nil {
		change.Unseen = "the contract's tables were not read"
		return change
	}
	stored, err := before.ABI(account)
	if stored != nil {
		// What no client could read before is no loss.
		if old, unusable := parseABI(stored.Raw); unusable == nil {
			census := census{rehearsal: r, state: after, old: old, next: next, budget: r.src.World().Budget}
			err = census.take(account)
			change.Tables = append(change.Tables, census.tables...)
		}
	}
	if err != nil {
		change.Unseen = err.Error()
	}
	return change
}

// A parsedABI is zero for none.
type parsedABI struct {
	def      *abi.Def
	compiled *abi.ABI
}

func parseABI(raw []byte) (parsedABI, error) {
	compiled, err := abi.Load(raw)
	if err != nil {
		return parsedABI{}, err
	}
	def, err := abi.DecodeDef(raw)
	if err != nil {
		return parsedABI{}, err
	}
	return parsedABI{def, compiled}, nil
}

// layout spells out a table's type and each type that it leads to, or returns "" if the table is not listed.
func (p parsedABI) layout(table antelope.Name) string {
	if p.compiled == nil {
		return ""
	}
	root, listed := p.compiled.Table(table)
	if !listed {
		return ""
	}
	// A type's parts are the types that it names, each behind its field's name if it has one.
	parts := map[string][]abi.Field{}
	for _, a := range p.def.Types {
		parts[a.NewTypeName] = []abi.Field{{Type: a.Type}}
	}
	for _, v := range p.def.Variants {
		for _, option := range v.Types {
			parts[v.Name] = append(parts[v.Name], abi.Field{Name: "|", Type: option})
		}
	}
	for _, s := range p.def.Structs {
		parts[s.Name] = append([]abi.Field{{Type: s.Base}}, s.Fields...)
	}
	var text strings.Builder
	for queue := []string{root}; len(queue) > 0; queue = queue[1:] {
		name, _, _ := strings.Cut(strings.TrimRight(queue[0], "?$"), "[")
		name = strings.TrimRight(name, "?$")
		fmt.Fprintf(&text, "%s%q;", name, parts[name])
		for _, part := range parts[name] {
			queue = append(queue, part.Type)
		}
		delete(parts, name)
	}
	return text.String()
}

// A census examines the live rows of the tables that a new ABI describes otherwise.
type census struct {
	*rehearsal
	state     *ledger.View
	old, next parsedABI
	budget    *analysis.Budget

	tables []TableChange
	work   int
}

func (c *census) take(account antelope.Name) error {
	var redescribed []antelope.Name
	for _, t := range c.old.def.Tables {
		if c.old.layout(t.Name) != c.next.layout(t.Name) {
			redescribed = append(redescribed, t.Name)
		}
	}
	if len(redescribed) == 0 {
		return nil
	}
	err := tables.OfContract(c.state.Reader(), account, func(t tables.Table) error {
		if !slices.Contains(redescribed, t.Table) {
			return c.spend(1)
		}
		if err := c.spend(c.scopeCost()); err != nil {
			return err
		}
		id := tables.ID{Code: account, Scope: t.Scope, Table: t.Table}
		return tables.Rows(c.state.Reader(), id, func(row tables.Row) error {
			c.examine(id, row)
			return c.spend(c.rowCost())
		})
	})
	if err != nil {
		return fmt.Errorf("it describes %s otherwise, and %w", words.List(redescribed), err)
	}
	return nil
}

// What is fetched from a node counts for more.
func (c *census) scopeCost() int {
	if c.upstream != nil {
		return limits.ExaminedRows / limits.ExaminedScopesUpstream
	}
	return 1
}

func (c *census) rowCost() int {
	if c.upstream != nil {
		return limits.ExaminedRows / limits.ExaminedRowsUpstream
	}
	return 1
}

// stepsPerRow is what examining a row takes of a request's work.
const stepsPerRow = 500

func (c *census) spend(work int) error {
	c.work += work
	if c.work > limits.ExaminedRows || !c.budget.Spend(stepsPerRow) {
		return errors.New("there are too many rows to examine them all")
	}
	return c.budget.Err()
}

func (c *census) examine(id tables.ID, row tables.Row) {
	at := slices.IndexFunc(c.tables, func(t TableChange) bool { return t.Table == id.Table })
	if at < 0 {
		at, c.tables = len(c.tables), append(c.tables, TableChange{Table: id.Table, Dropped: c.next.layout(id.Table) == ""})
	}
	table := &c.tables[at]
	table.Examined++
	_, readBefore, err := c.readRow(c.old.compiled, id.Table, row.Data)
	if err != nil {
		return
	}
	read, err := 0, errUnlisted
	if !table.Dropped {
		_, read, err = c.readRow(c.next.compiled, id.Table, row.Data)
	}
	if err == nil && read < readBefore {
		err = fmt.Errorf("it leaves the last %s unread", words.Count(len(row.Data)-read, "byte"))
	}
	if err == nil {
		return
	}
	table.Unreadable++
	if table.Unreadable == 1 {
		table.Example = fmt.Sprintf("key %d in scope %s: %v", row.Primary, id.Scope, err)
	}
}
