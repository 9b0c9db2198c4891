package ledger

import (
	"math"
	"math/bits"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/chain/store"
)

const (
	// usageWindow is 24 hours, in blocks.
	usageWindow = uint64(24 * 60 * 60 * blocksPerSecond)
	// usagePrecision scales an average so that small uses do not round to nothing.
	usagePrecision = 1_000_000
)

// Usage is an account's share of NET (in bytes) or CPU (in microseconds) over
// 24 hours. All but Updated are -1 if the account has no limit.
type Usage struct {
	Max       int64
	Used      int64 // as of Updated
	Available int64 // as of Updated
	Current   int64 // Used, as it has decayed since
	Updated   antelope.TimePoint
}

// average is a use per block, times usagePrecision. As in nodeos it decays
// linearly from each update to nothing one window later.
type average uint64

func (a average) after(blocks uint32) average {
	if uint64(blocks) >= usageWindow {
		return 0
	}
	return average(mulDiv(uint64(a), usageWindow-uint64(blocks), usageWindow))
}

func (a average) plus(units uint64) average {
	return a + average((units*usagePrecision+usageWindow-1)/usageWindow)
}

// used is the use over the whole window, rounded up.
func (a average) used() int64 {
	hi, lo := bits.Mul64(uint64(a), usageWindow)
	used, rest := bits.Div64(hi, lo, usagePrecision)
	return int64(used + min(rest, 1))
}

// mulDiv is a*b/c, where b is at most c.
func mulDiv(a, b, c uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	q, _ := bits.Div64(hi, lo, c)
	return q
}

// share is what a weight may use in a window, or -1 for no limit.
func share(perBlock uint64, weight int64, total uint64) int64 {
	if weight < 0 || total == 0 {
		return -1
	}
	window := min(perBlock, math.MaxInt64/usageWindow) * usageWindow
	return int64(mulDiv(window, min(uint64(weight), total), total))
}

// Weights are the sums of all accounts' NET and CPU weights.
type Weights struct {
	NET, CPU uint64
	// A fork has its upstream's virtual limits: what the weights share in each
	// block, if that is more than a block holds. Other chains have none.
	VirtualNET, VirtualCPU uint64
}

func (t *Weights) append(b []byte) []byte {
	if t.VirtualNET == 0 && t.VirtualCPU == 0 {
		return appendNumbers(b, t.NET, t.CPU)
	}
	return appendNumbers(b, t.NET, t.CPU, t.VirtualNET, t.VirtualCPU)
}

func (t *Weights) decode(d *decoder) {
	t.NET, t.CPU = d.Uint64(), d.Uint64()
	if d.Len() > 0 {
		t.VirtualNET, t.VirtualCPU = d.Uint64(), d.Uint64()
	}
}

func readWeights(r store.Reader) (t Weights, err error) {
	_, err = read(r, newKey(prefixWeights), &t)
	return t, err
}

// replace swaps one account's weights for others. It reports false if a sum overflows.
func (t *Weights) replace(before, after contracts.Limits) bool {
	swap := func(total *uint64, before, after int64) bool {
		sum, carry := bits.Add64(*total-uint64(max(before, 0)), uint64(max(after, 0)), 0)
		*total = sum
		return carry == 0
	}
	return swap(&t.NET, before.NET, after.NET) && swap(&t.CPU, before.CPU, after.CPU)
}

// usage reports an account's NET and CPU as seen from block now.
func (c *Chain) usage(r store.Reader, p *protocol, m *meta, now uint32) (net, cpu Usage, err error) {
	var total Weights
	if m.limits.NET >= 0 || m.limits.CPU >= 0 {
		if total, err = readWeights(r); err != nil {
			return net, cpu, err
		}
	}
	idle := uint32(max(int64(now)-int64(int32(m.billed)), 0)) // see pastBlock
	one := func(a average, most int64) Usage {
		u := Usage{Max: -1, Used: -1, Available: -1, Current: -1, Updated: c.pastTime(m.billed)}
		if most >= 0 {
			u.Max, u.Used, u.Current = most, a.used(), a.after(idle).used()
			u.Available = max(most-u.Used, 0)
		}
		return u
	}
	net = one(m.net, share(max(p.parameters.BlockNET, total.VirtualNET), m.limits.NET, total.NET))
	cpu = one(m.cpu, share(max(uint64(p.parameters.BlockCPU), total.VirtualCPU), m.limits.CPU, total.CPU))
	return net, cpu, nil
}

// left is what may still be used now.
func (u Usage) left() uint64 {
	if u.Max < 0 {
		return math.MaxUint32
	}
	return uint64(max(u.Max-u.Current, 0))
}
