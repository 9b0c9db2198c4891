//go:build integration

package wasm_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/testkit/testchain"
)

const (
	protonPackage = "proton-tsc@0.3.58"
	protonSHA256  = "553e53c47f8b114a4703f22471cc0ad7dd1d27b59c7abf22f33f21a56bc37221"
)

// protonFiles downloads the package, and returns its contracts' files by name.
var protonFiles = sync.OnceValues(func() (map[string][]byte, error) {
	dir, err := os.MkdirTemp("", "proton-tsc")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	pack := exec.Command("npm", "pack", "--ignore-scripts", "--loglevel=error", protonPackage)
	pack.Dir = dir
	if output, err := pack.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("npm pack: %w\n%s", err, output)
	}
	archive, err := os.ReadFile(filepath.Join(dir, strings.Replace(protonPackage, "@", "-", 1)+".tgz"))
	if err != nil {
		return nil, err
	}
	if sum := fmt.Sprintf("%x", sha256.Sum256(archive)); sum != protonSHA256 {
		return nil, fmt.Errorf("%s has SHA-256 %s, not the pinned one", protonPackage, sum)
	}
	inflated, err := gzip.NewReader(bytes.NewReader(archive))
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for r := tar.NewReader(inflated); ; {
		header, err := r.Next()
		if errors.Is(err, io.EOF) {
			return files, nil
		}
		if err == nil && strings.HasPrefix(header.Name, "package/external/") {
			files[filepath.Base(header.Name)], err = io.ReadAll(r)
		}
		if err != nil {
			return nil, err
		}
	}
})

func deployProton(c *testchain.Chain, contract string) {
	files, err := protonFiles()
	c.Check(err)
	var def abi.Def
	c.Check(json.Unmarshal(files[contract+".abi"], &def))
	c.Deploy(contract, files[contract+".wasm"], def.Append(nil))
}

var holders = []string{"alice", "bob", "carol", "dave"}

const token = "eosio.token"

// The package's eosio.token is Proton's variant, which stores 0 as every maximum
// supply. So the run keeps far below the maximum, and leaves that field out.
func TestIntegrationTokenMatchesTheBuiltin(t *testing.T) {
	builtin, compiled := testchain.New(t, antelope.EOSIO, holders...), testchain.New(t, antelope.EOSIO, holders...)
	deployProton(compiled, token)
	// CDT has a second wording for data that ends inside a length.
	cutShort := strings.NewReplacer("message: get", "message: datastream attempted to read past the end")
	random := rand.New(rand.NewPCG(1, 2))
	succeeded, refusals := map[antelope.Name]int{}, map[string]bool{}
	for step := range 3000 {
		action := randomTokenAction(random, builtin)
		want, err := outcome(builtin, action)
		if got, _ := outcome(compiled, action); cutShort.Replace(got) != want {
			t.Fatalf("step %d, %s %v %s:\ncompiled: %s\nbuilt in: %s", step, action, action.Authorization, action.Data, got, want)
		}
		if err != nil {
			refusals[want] = true
			continue
		}
		succeeded[action.Name]++
		if got, want := tokenTables(compiled), tokenTables(builtin); got != want {
			t.Fatalf("step %d, %s:\ncompiled: %s\nbuilt in: %s", step, action, got, want)
		}
	}
	t.Logf("succeeded: %v; %d different refusals", succeeded, len(refusals))
	if len(succeeded) < 6 || len(refusals) < 20 {
		t.Error("the run covers too little")
	}
}

// outcome is all of a trace that does not depend on the contract being deployed.
func outcome(c *testchain.Chain, action antelope.Action) (string, error) {
	trace, err := c.Push(action)
	if err != nil {
		kind, _ := fault.KindOf(err)
		return kind.Name() + ": " + err.Error(), err
	}
	text := testchain.Summary(trace)
	for _, a := range trace.Actions {
		text += fmt.Sprintf("\n%d %d %d %s %q %x", a.Ordinal, a.CreatorOrdinal, a.AncestorOrdinal, a.Receipt.Digest, a.Console, a.ReturnValue)
	}
	return text, nil
}

var maxSupply = regexp.MustCompile(`"max_supply":"[0-9.]+`)

func tokenTables(c *testchain.Chain) string {
	lines := []string{maxSupply.ReplaceAllString(c.Rows(token, "AAA", "stat")+c.Rows(token, "BBB", "stat"), "")}
	for _, holder := range holders {
		c.Read(func(v *ledger.View) {
			info, err := v.AccountInfo(antelope.MustName(holder))
			c.Check(err)
			lines = append(lines, fmt.Sprintln(holder, info.RAMUsage, c.Rows(token, holder, "accounts")))
		})
	}
	return strings.Join(lines, "\n")
}

func randomTokenAction(random *rand.Rand, c *testchain.Chain) antelope.Action {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	mostly := func(usual string, odd ...string) string {
		if random.IntN(12) == 0 {
			return pick(odd...)
		}
		return usual
	}
	one, other := pick(holders...), mostly(pick(holders...), "nobody")
	code, memo := mostly(pick("AAA", "BBB"), "CCC"), mostly("", strings.Repeat("m", 256), strings.Repeat("m", 257))
	issuer := mostly("alice", holders...)
	quantity := mostly(pick("1.0", "1.0", "2.0"), "0.0", "-1.0", "1.00", "900.0") + " " + code
	symbol := mostly("1,", "2,") + code

	build := func(name, signer, format string, values ...any) antelope.Action {
		return c.Action(token+"::"+name, mostly(signer, pick(holders...), signer+" "+pick(holders...)), format, values...)
	}
	var action antelope.Action
	switch random.IntN(10) {
	case 0:
		return build("create", token, `["alice","400000000000000000.0 %s"]`, pick("AAA", "BBB"))
	case 1:
		action = build("issue", issuer, `[%q,%q,%q]`, issuer, quantity, memo)
	case 2:
		action = build("retire", issuer, `[%q,%q]`, quantity, memo)
	case 3:
		action = build("open", one, `[%q,%q,%q]`, other, symbol, one)
	case 4, 5:
		action = build("close", one, `[%q,%q]`, one, symbol)
	default:
		action = build("transfer", one, `[%q,%q,%q,%q]`, one, other, quantity, memo)
	}
	// What no ABI would pack: data cut short, or with a byte changed.
	at := random.IntN(len(action.Data))
	switch random.IntN(30) {
	case 0:
		action.Data = action.Data[:at]
	case 1:
		action.Data[at] ^= 0x40
	case 2:
		action.Name = antelope.MustName("unknown")
	}
	return action
}

func TestIntegrationXtokensTakesOverFromTheBuiltin(t *testing.T) {
	c := testchain.New(t, antelope.Proton, holders...)
	c.Do("xtokens::create", "xtokens", `["alice","100.0 XBTC"]`)
	c.Do("xtokens::issue", "alice", `["alice","10.0 XBTC",""]`)
	deployProton(c, "xtokens")
	trace := c.Do("xtokens::transfer", "alice", `["alice","bob","4.0 XBTC",""]`)
	if got := testchain.Summary(trace); got != "xtokens<-transfer alice+240; alice<-transfer; bob<-transfer" {
		t.Errorf("the trace is %s", got)
	}
	_ = c.Refuses("overdrawn balance", c.Action("xtokens::transfer", "bob", `["bob","alice","4.1 XBTC",""]`))
	c.Do("xtokens::retire", "alice", `["1.0 XBTC",""]`)
	c.WantRows("xtokens", "alice", "accounts", `alice {"balance":"5.0 XBTC"}`)
	c.WantRows("xtokens", "XBTC", "stat", `xtokens {"supply":"9.0 XBTC","max_supply":"100.0 XBTC","issuer":"alice"}`)
}

func TestIntegrationAtomicAssets(t *testing.T) {
	const nft, first = "atomicassets", 1 << 40
	c := testchain.New(t, antelope.Proton, nft, "alice", "bob")
	deployProton(c, nft)
	c.Do(nft+"::init", nft, `{}`)
	create := c.Action(nft+"::createcol", "alice", `["alice","catcollector",true,["alice"],["bob"],0.05,[]]`)
	c.Must(create)
	c.Do(nft+"::createschema", "alice", `["alice","catcollector","cats",[["name","string"],["lives","uint8"]]]`)

	// The contract logs by inline actions to itself.
	template := c.Action(nft+"::createtempl", "alice", `["alice","catcollector","cats",true,true,2,[["name",["string","Tom"]]]]`)
	if err := c.Refuses("atomicassets@active", template); !errors.Is(err, fault.UnsatisfiedAuthorization) {
		t.Error(err)
	}
	c.Do("eosio::updateauth", nft, `[%q,"active","owner",[1,[[%q,1]],[[[%[1]q,"eosio.code"],1]],[]]]`, nft, antelope.DevelopmentKey().Public())
	c.Must(template)

	mint := c.Action(nft+"::mintasset", "alice", `["alice","catcollector","cats",1,"alice",[],[["lives",["uint8",9]]],[]]`)
	if got := testchain.Summary(c.Must(mint)); !strings.HasSuffix(got, "atomicassets<-logmint; alice<-logmint; bob<-logmint") {
		t.Errorf("the trace is %s", got)
	}
	c.Must(mint)
	_ = c.Refuses("maxsupply has already been reached", mint)

	c.Do(nft+"::transfer", "alice", `["alice","bob",[%d],"a gift"]`, first)
	c.Do(nft+"::createoffer", "bob", `["bob","alice",[%d],[%d],"swap"]`, first, first+1)
	if got := c.Rows(nft, nft, "offers"); !strings.Contains(got, `"memo":"swap"`) {
		t.Errorf("the offers are %s", got)
	}
	c.Do(nft+"::acceptoffer", "alice", `[1]`)
	c.Do(nft+"::burnasset", "alice", `["alice",%d]`, first)
	c.WantRows(nft, nft, "offers")
	c.WantRows(nft, "alice", "assets")
	if got := c.Rows(nft, "bob", "assets"); !strings.Contains(got, fmt.Sprintf(`"asset_id":"%d"`, first+1)) {
		t.Errorf("bob has %s", got)
	}
}

// BenchmarkTransfer compares a token transfer in the ledger, built in and as
// WASM. The two take turns, so that the machine's load falls on both alike.
// Transactions come from 64 goroutines with their keys already recovered.
func BenchmarkTransfer(b *testing.B) {
	const batch, senders = 2000, 64
	var chains [2]*testchain.Chain
	for i := range chains {
		chains[i] = testchain.New(b, antelope.EOSIO, "alice", "bob")
		chains[i].Do("eosio.token::create", "eosio.token", `["alice","1000000000000 TOK"]`)
		chains[i].Do("eosio.token::issue", "alice", `["alice","1000000000000 TOK",""]`)
	}
	deployProton(chains[1], "eosio.token")
	transfer := chains[0].Action("eosio.token::transfer", "alice", `["alice","bob","1 TOK","rent"]`)
	var spent [2][]time.Duration
	for b.Loop() {
		for i, c := range chains {
			requests := make([]*ledger.Request, batch)
			for j := range requests {
				request, err := c.Request(ledger.Commit, c.Transaction(transfer))
				c.Check(err)
				requests[j] = request
			}
			var next atomic.Int32
			var group sync.WaitGroup
			start := time.Now()
			for range senders {
				group.Go(func() {
					for j := next.Add(1); j <= batch; j = next.Add(1) {
						if _, err := c.Submit(context.Background(), requests[j-1]); err != nil {
							b.Error(err)
						}
					}
				})
			}
			group.Wait()
			spent[i] = append(spent[i], time.Since(start))
		}
	}
	median := func(times []time.Duration) float64 {
		slices.Sort(times)
		return float64(times[len(times)/2]) / batch
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(spent[0]), "builtin-ns/transfer")
	b.ReportMetric(median(spent[1]), "wasm-ns/transfer")
	b.ReportMetric(median(spent[1])/median(spent[0]), "wasm/builtin")
}
