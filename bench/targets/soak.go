package main

import (
	"encoding/json"
	"errors"
	"log"
	"slices"
	"time"
)

const (
	soakRounds     = 60
	soakAccounts   = 10_000
	soakKeepBlocks = "60"
	// levelled is the most by which the last fifth of the soak may exceed the
	// fifth before it. Steady growth from nothing would give 1.25.
	levelled = 1.1
	// steady is the least that one round's rate may be, as a share of the median.
	steady = 0.8
)

// soak loads one node for ten minutes. The first ids are deleted up to 308
// seconds past their expiry, so nothing can level off before the sixth.
func (r *run) soak() (err error) {
	n, err := r.serveFresh(r.topi, "--keep-blocks="+soakKeepBlocks)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.discard()) }()
	if err := r.populate(n, soakAccounts); err != nil {
		return err
	}
	round := traffic{work: "spread", accounts: soakAccounts, count: 5_000_000, rate: r.rate, duration: size(r, 10*time.Second, 10*time.Millisecond)}
	total, elapsed := 0, time.Duration(0)
	var rounds []figures
	memory, disk := make([]float64, soakRounds), make([]float64, soakRounds)
	for i := range soakRounds {
		sent, err := r.send(n, round)
		if err == nil {
			memory[i], err = n.memory("VmRSS")
		}
		if err == nil {
			disk[i], err = n.disk()
		}
		if err != nil {
			return err
		}
		total += sent.Transactions
		elapsed += sent.Elapsed
		rounds = append(rounds, sent)
		if !r.quick {
			log.Printf("%.0f a second, with a p99 of %.1f ms, %.0f MiB resident and %.0f MiB on disk", sent.PerSecond, sent.P99.Seconds()*1e3, memory[i], disk[i])
		}
	}
	r.add("soak, load", float64(total)/1e6, "million transactions", target{}, "%.0f a second", float64(total)/elapsed.Seconds())
	r.addSteadiness(rounds)
	r.addGrowth("soak, memory", memory)
	r.addGrowth("soak, disk", disk)

	// Each transaction stores its id and its receipt, so fewer records than
	// transactions means that both kinds have been pruned.
	out, err := r.output(r.scratch, r.topi, "verify", "--json", "--data", n.dir)
	if err != nil {
		return err
	}
	var verified struct{ Records int }
	if err := json.Unmarshal([]byte(out), &verified); err != nil {
		return err
	}
	r.add("soak, pruning", float64(verified.Records)/float64(total), "records a transaction", under(1), "%d are left; each transaction wrote two", verified.Records)
	return nil
}

// addSteadiness gives the slowest round twice. The load tool does the same work for
// every transaction, so its time for each tells how fast the machine was in that round.
func (r *run) addSteadiness(rounds []figures) {
	var rates, efforts, corrected []float64
	for _, round := range rounds {
		effort := round.cpu.Seconds() * 1e6 / float64(round.Transactions)
		rates = append(rates, round.PerSecond)
		efforts = append(efforts, effort)
		corrected = append(corrected, round.PerSecond*effort)
	}
	r.add("soak, slowest ten seconds", slices.Min(rates)/median(rates), "× the median", atLeast(steady),
		"%.0f to %.0f a second, around %.0f", slices.Min(rates), slices.Max(rates), median(rates))
	r.add("soak, the same on a steady machine", slices.Min(corrected)/median(corrected), "× the median", atLeast(steady),
		"the load tool took %.0f to %.0f µs a transaction", slices.Min(efforts), slices.Max(efforts))
}

func (r *run) addGrowth(measure string, samples []float64) {
	var peaks []float64
	for fifth := range slices.Chunk(samples, len(samples)/5) {
		peaks = append(peaks, slices.Max(fifth))
	}
	r.add(measure, peaks[4]/peaks[3], "× two minutes earlier", atMost(levelled), "peaks of each two minutes: %.0f MiB", peaks)
}
