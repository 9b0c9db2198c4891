package ledger

import (
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/producers"
	"github.com/topi-auth/topi/internal/chain/store"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/ram"
)

// The permissions that the producers' account has below active.
var (
	prodMajor = antelope.MustName("prod.major")
	prodMinor = antelope.MustName("prod.minor")
)

// Schedule is a schedule of producers. Versions count from 0, at genesis.
type Schedule struct {
	Version   uint32
	Producers producers.Schedule
}

func (s *Schedule) append(b []byte) []byte { return s.Producers.Append(le.AppendUint32(b, s.Version)) }

func (s *Schedule) decode(d *decoder) {
	s.Version = d.Uint32()
	s.Producers, _ = producers.Decode(&d.Decoder)
	d.require(len(s.Producers) > 0)
}

// Finalizers is a policy of finalizers. Generations count from 1.
type Finalizers struct {
	Generation uint32
	producers.Policy
}

func (f *Finalizers) append(b []byte) []byte {
	return f.Append(le.AppendUint32(b, f.Generation))
}

func (f *Finalizers) decode(d *decoder) {
	f.Generation, f.Policy = d.Uint32(), producers.DecodePolicy(&d.Decoder)
}

// proposed reads a record from its number and the rest of it. It returns nil if the rest is empty.
func proposed[T any, P interface {
	*T
	record
}](number uint32, packed []byte) (P, error) {
	if len(packed) == 0 {
		return nil, nil
	}
	into := P(new(T))
	return into, decodeRecord(newKey(prefixProtocol), append(le.AppendUint32(nil, number), packed...), into)
}

// scheduleAt returns the schedule that is active in block num.
func (c *Chain) scheduleAt(r store.Reader, p *protocol, num uint32) (Schedule, error) {
	s := Schedule{Producers: producers.Schedule{producers.WithKey(c.Dialect.System(), c.GenesisKey)}}
	if p.version == 0 {
		return s, nil
	}
	err := scan(r, newKey(prefixSchedule), store.After(newKey(prefixSchedule).number(num)), store.Descending, func(k, value []byte) error {
		if err := decodeRecord(k, value, &s); err != nil {
			return err
		}
		return store.ErrStop
	})
	return s, err
}

func (t *turn) Producers() (producers.Schedule, error) {
	active, err := t.x.chain.scheduleAt(t.x.overlay, t.x.protocol, t.x.pending)
	return active.Producers, err
}

// ProposeProducers answers as nodeos does, which under Savanna tells nothing.
func (t *turn) ProposeProducers(s producers.Schedule) (version int64, err error) {
	x, savanna := t.x, t.x.protocol.generation > 0
	if err := x.checkSchedule(s, savanna); err != nil {
		return 0, err
	}
	active, err := t.Producers()
	if err != nil {
		return 0, err
	}
	packed := s.Append(nil)
	if s.Equal(active) {
		packed = nil
	}
	changed := !slices.Equal(packed, x.protocol.next.schedule)
	if !savanna && (!changed || packed == nil) {
		return -1, nil
	}
	if changed {
		x.propose(func(next *proposals) { next.schedule = packed })
	}
	if savanna {
		return math.MaxUint32, nil
	}
	return int64(x.protocol.version) + 1, nil
}

func (x *execution) checkSchedule(s producers.Schedule, savanna bool) error {
	most := limits.Producers
	if savanna {
		most = limits.SavannaProducers
	}
	if len(s) > most {
		return fault.WASMExecution.Errorf("the schedule has %d producers, over the limit of %d", len(s), most)
	}
	for _, p := range s {
		if a, err := x.Account(p.Name); err != nil {
			return err
		} else if a == nil {
			return fault.WASMExecution.Errorf("producer schedule includes a nonexisting account: %s", p.Name)
		}
	}
	return s.Validate(x.chain.Dialect)
}

func (t *turn) ProposeFinalizers(p producers.Policy) error {
	if err := p.Validate(); err != nil {
		return err
	}
	t.x.propose(func(next *proposals) { next.finalizers = p.Append(nil) })
	return nil
}

func (w *writer) installFinalizers(packed []byte) {
	if len(packed) > 0 {
		w.amend(func(p *protocol) { p.generation++ })
		w.overlay.Set(newKey(prefixFinalizers), append(le.AppendUint32(nil, w.protocol.generation), packed...))
	}
}

// installSchedule makes a schedule the active one, and gives its producers the
// producers' account. As in nodeos, that account is not billed for the change.
func (x *execution) installSchedule(packed []byte) error {
	s, err := proposed[Schedule](x.protocol.version+1, packed)
	if s == nil || err != nil {
		return err
	}
	e, err := x.existing(x.chain.Dialect.Prods())
	if err != nil {
		return err
	}
	before, after := e.auth, *e.auth
	after.Permissions = slices.Clone(after.Permissions)
	for i := range after.Permissions {
		switch p := &after.Permissions[i]; p.Name {
		case antelope.Active:
			p.Authority = s.Producers.Quorum(2, 3)
		case prodMajor:
			p.Authority = s.Producers.Quorum(1, 2)
		case prodMinor:
			p.Authority = s.Producers.Quorum(1, 3)
		}
	}
	x.accounts.edit(e).auth = &after
	x.overlay.Set(newKey(prefixSchedule).number(x.pending), s.append(nil))
	x.amend(func(p *protocol) {
		p.version = s.Version
		p.unbilled += ram.Account(&after) - ram.Account(before)
	})
	return nil
}

// ScheduleAt returns the schedule under which a block was made.
func (v *View) ScheduleAt(num uint32) (Schedule, error) {
	return v.Chain().scheduleAt(v.snapshot, v.protocol, num)
}

// Schedules returns the newest active schedule, and the one that the next block will bring, or nil.
func (v *View) Schedules() (active Schedule, next *Schedule, err error) {
	if active, err = v.ScheduleAt(math.MaxUint32); err != nil {
		return active, nil, err
	}
	next, err = proposed[Schedule](active.Version+1, v.protocol.next.schedule)
	return active, next, err
}

// Finalizers returns the active policy, and the one that the next block will bring. Either may be nil.
func (v *View) Finalizers() (active, next *Finalizers, err error) {
	if active, err = find[Finalizers](v.snapshot, newKey(prefixFinalizers)); err != nil {
		return nil, nil, err
	}
	next, err = proposed[Finalizers](v.protocol.generation+1, v.protocol.next.finalizers)
	return active, next, err
}
