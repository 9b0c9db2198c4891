package snapshot

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/chain/tables"
	"github.com/topi-auth/topi/internal/words"
)

// Options say how to load a snapshot. The zero value will do.
type Options struct {
	// Extent is for [Open]. If it is not the whole, read the store through [Extent.Reader].
	Extent Extent
	// Now gives the time of the new chain's head. If it is nil, that is the snapshot's.
	Now func() time.Time
	// Chain is the chain that the snapshot must be of. It stands in if the snapshot does not tell.
	Chain antelope.Checksum256
	// Adjust may change or refuse what the chain inherits, as soon as the snapshot has
	// told its rules. The core symbol is still zero.
	Adjust func(*Facts, *ledger.Inheritance) error
	// Accounts take the place of the snapshot's permissions and links, or are added.
	Accounts []*authz.Account

	// Progress is told how far the whole has come. Without the file's Size, it is
	// first told the bytes that have been read, and a total of 0.
	Progress func(done, total int64)
	Size     int64
}

// Load makes the chain of the snapshot in r, in a store that is empty. If it
// fails, the store still is. The chain has an id of its own.
func Load(ctx context.Context, r io.Reader, into *store.Store, o Options) (*Facts, error) {
	if o.Extent != Whole {
		return nil, errors.New("a chain can only be started from the whole of a snapshot")
	}
	l := &loader{Options: o}
	err := into.Fill(ctx, func(b *store.Bulk) error { return l.load(ctx, r, b) })
	return l.outcome(err)
}

// Open is [Load] into a [store.Temporary], which the caller must Close.
func Open(ctx context.Context, r io.Reader, o Options) (*store.Store, *Facts, error) {
	l := &loader{Options: o}
	s, err := store.Temporary(ctx, func(b *store.Bulk) error { return l.load(ctx, r, b) })
	facts, err := l.outcome(err)
	return s, facts, err
}

func (l *loader) outcome(err error) (*Facts, error) {
	if twice, ok := errors.AsType[*store.DuplicateError](err); ok {
		if id, ok := tables.Of(twice.Key); ok {
			return nil, fmt.Errorf("%w: %s, or an entry of it, is listed twice", ErrDamaged, id)
		}
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	} else if err != nil {
		return nil, err
	}
	return &l.facts, nil
}

type loader struct {
	Options
	stream
	subset *store.Subset // of the extent
	kept   store.Writer  // takes only that subset
	facts  Facts
	seen   []string // the sections that have been read

	inherits ledger.Inheritance
	parts    parts
	code     map[antelope.Checksum256][]antelope.Name // the users of code that has yet to come
	tables   tableList
	delayed  []delayed
}

// The shares of the whole, in percent, at which reading the file and joining the accounts end.
const readShare, joinShare = 55, 70

// progress reports how far a step has come that covers these shares.
func (l *loader) progress(from, to, done, total int64) {
	const scale = 100
	switch {
	case l.Progress == nil:
	case total == 0:
		l.Progress(done, 0)
	default:
		l.Progress(scale*from+scale*(to-from)*done/total, scale*100)
	}
}

func (l *loader) load(ctx context.Context, r io.Reader, out *store.Bulk) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	file := readAhead(ctx, r)
	l.subset, l.code = l.Extent.subset(), map[antelope.Checksum256][]antelope.Name{}
	l.kept = l.subset.Writer(out)
	l.parts, l.tables = newParts(out.NewSorter()), tableList{sorter: out.NewSorter()}
	l.stream = stream{in: file, refilled: func() error {
		l.progress(0, readShare, file.taken.Load(), l.Size)
		return cmp.Or(out.Err(), l.parts.sorter.Err(), l.tables.sorter.Err())
	}}
	if err := l.readSections(); err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	if err := cmp.Or(l.checkSections(), l.checkCode(), l.checkTables()); err != nil {
		return err
	}
	l.tables.sorter.Close()
	chain, err := l.writeChain()
	if err != nil {
		return err
	}
	l.writeDelayed(chain)
	out.Progress = func(done, total int64) { l.progress(joinShare, 100, done, total) }
	return l.writeAccounts(ctx, chain)
}

// A sectionKind is a section that some versions have.
type sectionKind struct {
	name        string
	first, last uint32
	read        func(*loader) error // nil if nothing in it is needed
	after       string              // a section that must have come before
}

const newest = 9

var sectionKinds = []sectionKind{
	{"genesis_state", 2, 2, (*loader).readGenesis, ""},
	{"block_state", 2, newest, (*loader).readHead, ""},
	{"account_object", 2, newest, (*loader).readAccounts, ""},
	{"account_metadata_object", 2, newest, (*loader).readMetadata, ""},
	{"account_ram_correction_object", 2, newest, nil, ""},
	{"global_property_object", 2, newest, (*loader).readProperties, "block_state"},
	{"protocol_state_object", 2, newest, (*loader).readFeatures, "global_property_object"},
	{"dynamic_global_property_object", 2, newest, (*loader).readSequence, ""},
	{"block_summary_object", 2, newest, nil, ""},
	{"transaction_object", 2, newest, nil, ""},
	{"generated_transaction_object", 2, newest, (*loader).readDelayed, ""},
	{"code_object", 2, newest, (*loader).readCode, "account_metadata_object"},
	{"contract_tables", 2, 6, (*loader).readWholeTables, ""},
	{"table_id_object", 8, newest, (*loader).readTableList, ""},
	{"key_value_object", 8, newest, entriesOf(tables.Primary), "table_id_object"},
	{"index64_object", 8, newest, entriesOf(tables.Index64), "table_id_object"},
	{"index128_object", 8, newest, entriesOf(tables.Index128), "table_id_object"},
	{"index256_object", 8, newest, entriesOf(tables.Index256), "table_id_object"},
	{"index_double_object", 8, newest, entriesOf(tables.IndexDouble), "table_id_object"},
	{"index_long_double_object", 8, newest, entriesOf(tables.IndexLongDouble), "table_id_object"},
	{"permission_object", 2, newest, (*loader).readPermissions, ""},
	{"permission_link_object", 2, newest, (*loader).readLinks, ""},
	{"resource_limits_object", 2, newest, (*loader).readLimits, ""},
	{"resource_usage_object", 2, newest, (*loader).readUsage, ""},
	{"resource_limits_state_object", 2, newest, (*loader).readVirtualLimits, ""},
	{"resource_limits_config_object", 2, newest, nil, ""},
}

func (k sectionKind) in(version uint32) bool { return k.first <= version && version <= k.last }

func (l *loader) readSections() error {
	if err := l.start(); err != nil {
		return err
	}
	for read := l.readVersion; ; read = l.readSection {
		more, err := l.next()
		if err != nil {
			return err
		} else if !more {
			return l.finish()
		}
		if err := read(); err != nil {
			return err
		}
	}
}

func (l *loader) readVersion() error {
	if l.section.name != "chain_snapshot_header" {
		return l.damaged("the first section should give the version")
	}
	d, err := l.only()
	if err != nil {
		return err
	}
	version := d.Uint32()
	switch {
	case version == 7:
		return errors.New("the snapshot has version 7, which only Spring 1.0.0 wrote and later nodes refuse too: take one from a newer node")
	case version < 2 || version > newest:
		return fmt.Errorf("the snapshot has version %d, and topi reads versions 2 to 6, 8 and 9", version)
	}
	l.facts.Version = version
	if l.section.namespace == antelope.Wire.System().String() {
		l.inherits.Dialect = antelope.Wire
	}
	return nil
}

func (l *loader) readSection() error {
	name := l.section.name
	i := slices.IndexFunc(sectionKinds, func(k sectionKind) bool { return k.name == name && k.in(l.facts.Version) })
	if i < 0 {
		if l.section.rows > 0 && len(l.facts.Skipped) < words.Listed {
			l.facts.Skipped = append(l.facts.Skipped, name)
		}
		return l.skip()
	}
	kind := sectionKinds[i]
	switch {
	case slices.Contains(l.seen, name):
		return l.damaged("the section comes twice")
	case kind.after != "" && !slices.Contains(l.seen, kind.after):
		return l.damaged("the section %s should have come before it", kind.after)
	}
	l.seen = append(l.seen, name)
	if kind.read == nil {
		return l.skip()
	}
	return kind.read(l)
}

func (l *loader) checkSections() error {
	if l.facts.Version == 0 {
		return fmt.Errorf("%w: it has no sections", ErrDamaged)
	}
	for _, kind := range sectionKinds {
		if kind.read != nil && kind.in(l.facts.Version) && !slices.Contains(l.seen, kind.name) {
			return fmt.Errorf("%w: it lacks the section %s", ErrDamaged, kind.name)
		}
	}
	return nil
}
