package audit_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/audit"
	"github.com/topi-auth/topi/internal/report"
	"github.com/topi-auth/topi/internal/source"
	"github.com/topi-auth/topi/internal/testkit/sketch"
)

// save writes n accounts as JSON Lines. Of every ten, one is a 2-of-3 of
// others, one has its own code and one has the same key twice.
func save(b *testing.B, n int) string {
	keys := make([]string, 5000)
	for i := range keys {
		keys[i] = sketch.Key(fmt.Sprint(i)).String()
	}
	name := func(i int) antelope.Name { return antelope.Name(uint64(i%n+1)<<24 | 1<<63) }
	authority := func(threshold int, key, accounts string) string {
		if key != "" {
			key = fmt.Sprintf(`{"key":%q,"weight":1}`, key)
		}
		return fmt.Sprintf(`{"threshold":%d,"keys":[%s],"accounts":[%s],"waits":[]}`, threshold, key, accounts)
	}
	member := func(i int, permission string) string {
		return fmt.Sprintf(`{"permission":{"actor":"%s","permission":%q},"weight":1}`, name(i), permission)
	}
	path := filepath.Join(b.TempDir(), "accounts.jsonl")
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	out := bufio.NewWriter(file)
	for i := range n {
		owner, key := authority(1, keys[2*i%len(keys)], ""), keys[(2*i+1)%len(keys)]
		active := authority(1, key, "")
		switch i % 10 {
		case 0:
			active = authority(2, "", member(i+1, "active")+","+member(i+2, "active")+","+member(i+3, "active"))
		case 1:
			active = authority(1, key, member(i, "eosio.code"))
		case 2:
			active = owner
		}
		fmt.Fprintf(out, `{"account_name":"%s","permissions":[{"perm_name":"active","parent":"owner","required_auth":%s,"linked_actions":[]},`+
			`{"perm_name":"owner","parent":"","required_auth":%s,"linked_actions":[]}]}`+"\n", name(i), active, owner)
	}
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	return path
}

// BenchmarkScale reads, audits and prints 100,000 saved accounts and, ten times
// over so that both sides meet the same noise, 10,000. It reports the median ratio.
func BenchmarkScale(b *testing.B) {
	const few, many = 10_000, 100_000
	small, large := save(b, few), save(b, many)
	timed := func(path string, accounts int) time.Duration {
		runtime.GC()
		start := time.Now()
		src, err := source.Open(b.Context(), source.Options{Files: []string{path}})
		if err != nil {
			b.Fatal(err)
		}
		r, err := audit.Run(src.World(), audit.Options{})
		if err != nil || r.Accounts != accounts || !r.Complete {
			b.Fatalf("%v: %+v", err, r)
		}
		report.New(io.Discard, src).Audit(r)
		return time.Since(start)
	}
	var ratios, seconds []float64
	for b.Loop() {
		var ten time.Duration
		for range many / few {
			ten += timed(small, few)
		}
		one := timed(large, many)
		ratios, seconds = append(ratios, many/few*one.Seconds()/ten.Seconds()), append(seconds, one.Seconds())
	}
	slices.Sort(ratios)
	slices.Sort(seconds)
	b.ReportMetric(ratios[len(ratios)/2], "times-10,000")
	b.ReportMetric(seconds[len(seconds)/2], "s/100,000")
}
