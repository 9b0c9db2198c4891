package ledger

import (
	"cmp"
	"math"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

// The work that the ledger counts beside the contracts' own, in the meter's
// units of about a nanosecond.
const (
	workPerKey    = 20_000
	workPerTurn   = 3_000
	workPerLookup = 100
	workPerByte   = 2 // hashed, or of an account that is rewritten
)

func wholeWords(bytes uint64) uint64 { return (bytes + 7) / 8 * 8 }

// payerOf is a transaction's first authorizer, who pays for all of it.
func payerOf(trx *antelope.Transaction) antelope.Name {
	for i := range trx.Actions {
		if auth := trx.Actions[i].Authorization; len(auth) > 0 {
			return auth[0].Actor
		}
	}
	return 0
}

// allowance is the NET and CPU that the payer has left.
func (x *execution) allowance() (net, cpu uint64, err error) {
	payer := payerOf(&x.trx.Transaction)
	if payer == 0 { // only in a dry run
		return math.MaxUint32, math.MaxUint32, nil
	}
	e, err := x.existing(payer)
	if err != nil {
		return 0, 0, err
	}
	n, c, err := x.chain.usage(x.overlay, x.protocol, &e.meta, x.pending)
	return n.left(), c.left(), err
}

func (x *execution) checkNET(allowed uint64) error {
	used, own := x.trace.NETUsage, 8*uint64(x.trx.MaxNetUsageWords)
	switch {
	case used > uint64(x.initial.TransactionNET):
		return fault.TxNetUsageExceeded.Errorf("the transaction needs %d bytes of NET, and none may use more than %d", used, x.initial.TransactionNET)
	case own > 0 && used > own:
		return fault.TxNetUsageExceeded.Errorf("the transaction needs %d bytes of NET, and its max_net_usage_words allows %d", used, own)
	case used > allowed:
		return fault.TxNetUsageExceeded.Errorf("the transaction needs %d bytes of NET, more than %s has left of its 24-hour share", used, payerOf(&x.trx.Transaction))
	}
	return nil
}

func (x *execution) cpuUsed() uint64 {
	return uint64(min(max(x.meter.Microseconds(), int64(x.protocol.parameters.LeastCPU)), int64(x.initial.TransactionCPU)))
}

func (x *execution) checkCPU(allowed uint64) error {
	used, own := x.cpuUsed(), 1000*uint64(x.trx.MaxCPUUsageMS)
	switch {
	case used > allowed:
		return fault.TxCPUUsageExceeded.Errorf("the transaction needs %d us of CPU, and %s has %d us left of its 24-hour share", used, payerOf(&x.trx.Transaction), allowed)
	case own > 0 && used > own:
		return fault.TxCPUUsageExceeded.Errorf("the transaction needs %d us of CPU, and its max_cpu_usage_ms allows %d us", used, own)
	}
	return nil
}

func (x *execution) checkRAM() error {
	slices.SortFunc(x.grown, func(a, b *entry) int { return cmp.Compare(a.name, b.name) })
	for _, e := range x.grown {
		if e.limits.RAM >= 0 && e.ram > e.limits.RAM {
			return fault.RAMUsageExceeded.Errorf("account %s has insufficient ram; needs %d bytes has %d bytes", e.name, e.ram, e.limits.RAM)
		}
	}
	return nil
}

// bill holds the transaction to every limit, charges its payer and gives it a receipt.
func (x *execution) bill(status Status) error {
	if err := x.checkRAM(); err != nil {
		return err
	}
	x.trace.NETUsage = wholeWords(x.trace.NETUsage)
	net, cpu, err := x.allowance()
	if err != nil {
		return err
	}
	if err := cmp.Or(x.checkNET(net), x.checkCPU(cpu)); err != nil {
		return err
	}
	return x.charge(Receipt{status, uint32(x.cpuUsed()), uint32(x.trace.NETUsage / 8)})
}

// charge adds a receipt's use to the payer's.
func (x *execution) charge(r Receipt) error {
	x.trace.receipt = r
	x.trace.Receipt = &x.trace.receipt
	payer := payerOf(&x.trx.Transaction)
	if payer == 0 {
		return nil
	}
	e, err := x.existing(payer)
	if err != nil {
		return err
	}
	idle := x.pending - x.accounts.edit(e).billed
	e.net, e.cpu = e.net.after(idle).plus(8*uint64(r.NETWords)), e.cpu.after(idle).plus(uint64(r.CPUUsage))
	e.billed = x.pending
	return nil
}

// addRAM changes an account's RAM use. Its quota is checked when the transaction ends.
func (x *execution) addRAM(name antelope.Name, delta int64) error {
	if delta == 0 {
		return nil
	}
	e, err := x.existing(name)
	if err != nil {
		return err
	}
	x.accounts.edit(e).ram += delta
	if e.ram < 0 {
		return corrupt("%s would use %d bytes of RAM", name, e.ram)
	}
	if delta > 0 {
		x.holdToQuota(e)
	}
	return nil
}

func (x *execution) holdToQuota(e *entry) {
	if n := len(x.grown); n == 0 || x.grown[n-1] != e {
		x.grown = append(x.grown, e)
	}
}
