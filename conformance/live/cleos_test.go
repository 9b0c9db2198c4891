//go:build live

package live

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"regexp"
	"sync/atomic"
	"testing"

	"github.com/topi-auth/topi/internal/testkit"
)

// answer is what a script could branch on in a node's reply.
type answer struct {
	Status int
	Error  int // nodeos's number for it, also from a failure trace
}

func readAnswer(status int, body []byte) answer {
	var reply struct {
		Error     struct{ Code int }
		Processed struct{ Except struct{ Code int } }
	}
	_ = json.Unmarshal(body, &reply) // a list holds no error
	return answer{status, max(reply.Error.Code, reply.Processed.Except.Code)}
}

// watch passes requests on to a node and keeps its last answer, which cleos does not print.
func watch(t *testing.T, n node) (through node, last *atomic.Pointer[answer]) {
	last = new(atomic.Pointer[answer])
	proxy := httptest.NewServer(&httputil.ReverseProxy{
		Transport: httpClient.Transport,
		Rewrite:   func(r *httputil.ProxyRequest) { r.SetURL(testkit.Must(url.Parse(string(n)))) },
		ModifyResponse: func(r *http.Response) error {
			defer r.Body.Close()
			body, err := io.ReadAll(r.Body)
			r.Body = io.NopCloser(bytes.NewReader(body))
			last.Store(new(readAnswer(r.StatusCode, body)))
			return err
		},
	})
	t.Cleanup(proxy.Close)
	return node(proxy.URL), last
}

// everyday are cleos's commands, in the order in which they run, each with the
// error that it is meant to show.
var everyday = []struct {
	line  string
	error int
}{
	{`get info`, 0},
	{`get block 2`, 0},
	{`get block 2 --info`, 0},
	{`get block 99999999`, 3100002},
	{`get schedule`, 0},
	{`get consensus_parameters`, 0},
	{`get account $ann`, 0},
	{`get account eosio.prods -j`, 0},
	{`get account nobody`, 3060002},
	{`get abi eosio.token`, 0},
	{`get abi nobody`, 3060002},
	{`get code eosio`, 0},
	{`get code nobody`, 3060002},
	{`get table eosio eosio global`, 0},
	{`get table eosio eosio producers --index 2 --key-type float64 -l 3`, 0},
	{`get table eosio eosio nosuchtable`, 3060003},
	{`get table nobody nobody accounts`, 3060002},
	{`get scope eosio.token -t accounts`, 0},
	{`get currency balance eosio.token $ann SYS`, 0},
	{`get currency balance nobody $ann`, 3060002},
	{`get currency stats eosio.token SYS`, 0},
	{`get currency stats nobody SYS`, 3060002},
	{`system listproducers`, 0},
	{`system listbw funder`, 0},

	{`transfer $ann $bob "1.0000 SYS" rent`, 0},
	{`push transaction $unsigned --dry-run`, 0},
	{`transfer $ann $bob "1.0000 SYS" old --use-old-send-rpc -t false`, 0},
	{`transfer $ann $bob "1.0000 SYS" older --use-old-rpc -t false`, 0},
	{`transfer $ann $bob "99999.0000 SYS"`, 3050003},
	{`transfer $ann $bob "99999.0000 SYS" -t false`, 3050003},
	{`transfer $ann nobody "1.0000 SYS"`, 3050003},
	{`transfer $ann $bob "1.0000 SYS" -p $bob`, 3090004},
	{`transfer $ann $bob "1.0000 SYS" -p $ann@nosuch`, 3090003},
	{`transfer $ann $bob "1.0000 SYS" --skip-sign`, 3090003},
	{`transfer $ann $bob "1.0000 SYS" --skip-sign -t false`, 3090003},
	{`transfer $ann $bob "1.0000 SYS" --skip-sign --use-old-send-rpc -t false`, 3090003},
	{`transfer $ann $bob "1.0000 SYS" --sign-with '["$dev","$producers"]'`, 3090002},
	{`transfer $ann $bob "1.0000 SYS" -x 7200`, 3040006},
	{`transfer $ann $bob "1.0000 SYS" --delay-sec 5`, 3040000},
	{`transfer $ann $bob "1.0000 SYS" --delay-sec 5 --use-old-send-rpc -t false`, 3040000},
	{`push transaction $signed`, 3090001},
	{`push transaction $signed -s`, 0},
	{`push transaction $signed -s`, 3040008},
	{`push transaction $signed -s -t false`, 3040008},
	{`push transaction $extended`, 3100006},
	{`push transaction $extended -t false`, 3100006},

	{`set account permission $ann pay $dev active`, 0},
	{`set account permission $ann orphan $dev nosuch`, 3060001},
	{`set account permission $ann owner $dev -p $ann@active`, 3090005},
	{`set account permission $ann ghost $byNobody active`, 3050000},
	{`set account permission $bob active --add-code`, 0},
	{`set action permission $ann eosio.token transfer pay`, 0},
	{`set action permission $ann eosio updateauth pay`, 3050000},
	{`transfer $ann $bob "2.0000 SYS" -p $ann@pay`, 0},
	{`system buyram $ann $ann "1.0000 SYS" -p $ann@pay`, 3090005},
	{`set account permission $ann pay NULL`, 3050000},
	{`set action permission $ann eosio.token transfer NULL`, 0},
	{`set account permission $ann pay NULL -f`, 0},
	{`push action eosio limitauthchg '["$bob",["owner"],[]]' -p $bob`, 0},
	{`set account permission $bob pay $dev active`, 3050003},
	{`push action eosio updateauth '["$bob","pay","active",$byAnn,"active"]' -p $bob`, 3050003},
	{`push action eosio updateauth '["$bob","pay","active",$byAnn,"owner"]' -p $bob@owner`, 0},

	{`create account $ann everydaycarl $dev`, 3080001},
	{`system newaccount $ann short $dev --buy-ram-kbytes 8 --stake-net "1.0000 SYS" --stake-cpu "1.0000 SYS"`, 3050003},
	{`system newaccount $ann $bob $dev --buy-ram-kbytes 8 --stake-net "1.0000 SYS" --stake-cpu "1.0000 SYS"`, 3050001},
	{`system newaccount $ann everydaycarl $dev --buy-ram-kbytes 8 --stake-net "1.0000 SYS" --stake-cpu "1.0000 SYS"`, 0},
	{`system buyram $ann $ann 4 --kbytes`, 0},
	{`system sellram $ann 1024`, 0},
	{`system delegatebw $ann $ann "1.0000 SYS" "1.0000 SYS"`, 0},
	{`system voteproducer prods $ann producer111a`, 0},
	{`system undelegatebw $ann $ann "1.0000 SYS" "0.0000 SYS"`, 0},
	{`system bidname $ann rare "1.0000 SYS"`, 0},
	{`set contract $ann $token`, 3080001},
	{`push action eosio regfinkey '["producer111a","$finalizer","$otherProof"]' -p producer111a`, 3050003},
	{`push action eosio regfinkey '["producer111a","$finalizer","$proof"]' -p producer111a`, 0},

	{`multisig propose pay '[$bobLevel]' '[$bobLevel]' eosio.token transfer '{"from":"$bob","to":"$ann","quantity":"1.0000 SYS","memo":""}' -p $ann`, 0},
	{`multisig review $ann pay --show-approvals`, 0},
	{`multisig exec $ann pay -p $ann`, 3050003},
	{`multisig approve $ann pay '$bobLevel' -p $bob`, 0},
	{`multisig exec $ann pay -p $bob`, 0},
	{`multisig cancel $ann pay -p $ann`, 3050003},
	{`wrap exec $ann $unsigned`, 0},
}

// ending is all that must agree after a command.
type ending struct {
	Exit int
	answer
}

// runEveryday returns how each command ended, and what it printed.
func (c chain) runEveryday(t *testing.T) (endings []ending, results []result) {
	const ann, bob = "everydayanna", "everydaybobb"
	c.newAccounts(t, ann, bob)
	watched, last := watch(t, c.producer)
	cleos := watched.cleos(t)
	payment := func(flags ...string) result {
		return cleos.must(t, append([]string{"transfer", ann, bob, "3.0000 SYS", "-d", "-j", "-x", "600"}, flags...)...)
	}
	extended := printed[map[string]json.RawMessage](payment("-s"))
	extended["transaction_extensions"] = json.RawMessage(`[[999,"00"]]`)
	key := newFinalizerKey(1002)
	variables := map[string]string{
		"ann": ann, "bob": bob, "dev": devKey, "producers": publicKey(producersKey), "token": contract("eosio.token"),
		"byAnn": heldBy(ann, "active"), "byNobody": heldBy("nobody", "active"),
		"bobLevel":  fmt.Sprintf(`{"actor":%q,"permission":"active"}`, bob),
		"finalizer": key.public, "proof": key.proof, "otherProof": finalizer.proof,
		"signed":   file(t, "signed.json", payment().stdout),
		"unsigned": file(t, "unsigned.json", payment("-s").stdout),
		"extended": file(t, "extended.json", string(testkit.Must(json.Marshal(extended)))),
	}
	for _, row := range everyday {
		last.Store(new(answer))
		r := cleos.run(t, arguments(row.line, variables)...)
		endings, results = append(endings, ending{r.exit, *last.Load()}), append(results, r)
	}
	return endings, results
}

var argument = regexp.MustCompile(`'([^']*)'|"([^"]*)"|(\S+)`)

// arguments splits a line at spaces outside quotes, and then replaces its variables.
func arguments(line string, variables map[string]string) (words []string) {
	for _, match := range argument.FindAllStringSubmatch(line, -1) {
		words = append(words, os.Expand(cmp.Or(match[1:]...), func(name string) string { return variables[name] }))
	}
	return words
}

func TestEverydayCommandsEndAlike(t *testing.T) {
	want, onNodeos := spring(t).runEveryday(t)
	for i, row := range everyday {
		if want[i].Error != row.error || (row.error == 0 && want[i].Exit != 0) {
			t.Errorf("on nodeos, this is meant to show error %d but ends with %+v: %s", row.error, want[i], onNodeos[i])
		}
	}
	got, onTopi := likeSpring(t).runEveryday(t)
	for i := range everyday {
		if got[i] != want[i] {
			t.Errorf("nodeos ends with %+v, and topi with %+v: %s", want[i], got[i], onTopi[i])
		}
	}
}

// cleos reaches only some of these.
func TestMissingAccountsAnswerAlike(t *testing.T) {
	const body = `{"account_name":"nobody","code":"nobody","account":"nobody","scope":"nobody","table":"accounts","symbol":"SYS"}`
	onBoth(t, func(t *testing.T, c chain) {
		for _, endpoint := range []string{
			"get_account", "get_abi", "get_code", "get_code_hash", "get_raw_abi", "get_raw_code_and_abi",
			"get_table_rows", "get_currency_balance", "get_currency_stats",
		} {
			if got := readAnswer(c.api.post(t, "chain/"+endpoint, body)); got != (answer{http.StatusBadRequest, 3060002}) {
				t.Errorf("%s answers %+v", endpoint, got)
			}
		}
	})
}

// sent is what cleos and topi print for a transaction with -j.
type sent struct {
	ID        string `json:"transaction_id"`
	Processed struct {
		Receipt *struct {
			NetWords int `json:"net_usage_words"`
		}
		Actions []struct {
			Returned string `json:"return_value_hex_data"`
		} `json:"action_traces"`
	}
}

func TestReadOnlyTransactionsUseNoNET(t *testing.T) {
	onBoth(t, func(t *testing.T, c chain) {
		r := c.api.cleos(t).must(t, "push", "transaction", "--read", `{"actions":[{"account":"eosio.null","name":"nonce","authorization":[],"data":"00"}]}`)
		if receipt := printed[sent](r).Processed.Receipt; receipt == nil || receipt.NetWords != 0 {
			t.Errorf("the receipt is %+v: %s", receipt, r)
		}
	})
}
