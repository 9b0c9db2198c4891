package send_test

import (
	"encoding/base64"
	"encoding/hex"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/topi-auth/topi/abi"
	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/testkit"
)

func TestRemediesForTheWordsOfARefusal(t *testing.T) {
	n := newAPINode(t, "ann")
	assertion := func(text string) reply {
		return nodeosError(500, 3050003, "eosio_assert_message_exception", "assertion failure with message: "+text)
	}
	ram := func(account string) reply {
		return nodeosError(500, 3080001, "ram_usage_exceeded", "account "+account+" has insufficient ram; needs 3000 bytes has 1000 bytes")
	}
	cpu := func(text string) reply { return nodeosError(500, 3080004, "tx_cpu_usage_exceeded", text) }
	key := antelope.EOSIO.FormatKey(antelope.DevelopmentKey().Public())
	const short, dotted = "create account ann shortone DEV", "create account ann my.bank DEV"
	for _, c := range []struct {
		line    string
		refusal reply
		remedy  string
	}{
		{edit, ram("ann"), "system buyram ann ann 2164 --bytes"},
		{short + " ann@active", ram("shortone"), "system newaccount ann shortone " + key + " ann@active --stake-net '1.0000 EOS' --stake-cpu '1.0000 EOS' --buy-ram-bytes 2036"},
		{short, assertion("no active bid for name"), `push action eosio bidname '["ann","shortone","1.0000 EOS"]' -p ann`},
		{short, assertion("only highest bidder can claim"), "get table eosio eosio namebids --key-type name -L shortone -U shortone"},
		{short, assertion("auction for name is not closed yet"), "One auction closes a day"},
		{dotted, assertion("only suffix may create this account"), "my.bank needs bank as its creator"},
		{dotted, assertion("only bank may create my.bank"), "my.bank needs bank as its creator"},
		{short, assertion("Account name shortone creation disallowed by rule: short"), "names that match short"},
		{short, assertion("You are not authorised to create accounts"), "createacc"},
		{short, assertion("Minimum 3 character length."), "3 to 12 characters"},
		{dotted, assertion("The character '.' in account names is not allowed."), "and no dot"},
		{edit, assertion("authorized_by is required for this account"), "limitauthchg --key-type name -L ann -U ann"},
		{edit, assertion("authorized_by does not appear in allow_perms"), "-p ann@owner in place of ann@active"},
		{edit, assertion("authorized_by appears in disallow_perms"), "-p ann@owner in place of ann@active"},
		{nonEdit, cpu("transaction 00 exceeded failure limit for account ann until 2026"), "Try again shortly"},
		{nonEdit, cpu("was executing for too long 31000us reached node configured max-transaction-time 30000us"), "more CPU would not help"},
		{nonEdit + " --max-cpu-usage-ms 1", cpu("reached trx specified max_cpu_usage_ms 1000us"), "limits itself to 1 ms"},
	} {
		n.onSend(func(func() reply) reply { return c.refusal })
		n.run(c.line).want(1, "the chain refused", regexp.QuoteMeta(c.remedy))
	}
	n.onSend(func(func() reply) reply {
		return assertion("account ann has insufficient ram; needs 2 bytes has 1 bytes")
	})
	n.run(nonEdit).want(1, "!buyram")
}

func TestRemediesForNETAndCPU(t *testing.T) {
	n := newAPINode(t, "ann", "bob")
	n.direct(nonEdit+" --max-net-usage 8").want(1, "limits itself to 8 bytes", "!delegatebw")
	n.direct(`push action eosio setalimits '["eosio",-1,1000,1000]' -p eosio`).want(0)
	n.direct(`push action eosio setalimits '["ann",-1,0,1000]' -p eosio`).want(0)
	n.direct(`push action eosio setalimits '["bob",-1,1000,0]' -p eosio`).want(0)
	n.direct(nonEdit).want(1, "0 of its 0 bytes of NET", "system delegatebw PAYER ann '1.0000 EOS' '0.0000 EOS'", `powerup '\["PAYER","ann",1,1000000000,0,`)
	n.direct("push action eosio.null hi 00 -p bob").want(1, "us of CPU left", "system delegatebw PAYER bob '0.0000 EOS' '1.0000 EOS'")
}

func TestRemediesUseTheTokenThatRAMIsSoldFor(t *testing.T) {
	system := abi.Native(antelope.EOSIO)
	system.Tables = []abi.Table{{Name: antelope.MustName("rammarket"), Type: "extension"}}
	asset := func(text string) []byte { return testkit.Must(antelope.ParseAsset(text)).Append(nil) }
	weight := make([]byte, 8)
	market := slices.Concat(asset("1.0000 RAMCORE"), asset("1000 RAM"), weight, asset("5.00000000 WAX"), weight)
	n := newAPINode(t, "ann")
	n.set(func() {
		n.intercept = func(endpoint string, pass func() reply) reply {
			switch {
			case endpoint == "get_raw_abi":
				return reply{200, `{"account_name":"eosio","abi":"` + base64.StdEncoding.EncodeToString(system.Append(nil)) + `"}`}
			case endpoint == "get_table_rows":
				return reply{200, `{"rows":[{"payer":"eosio","data":"` + hex.EncodeToString(market) + `"}],"more":false}`}
			case sends(endpoint):
				return nodeosError(500, 3050003, "eosio_assert_message_exception", "no active bid for name")
			}
			return pass()
		}
	})
	n.run("create account ann shortone DEV").want(1, `"shortone","1.00000000 WAX"`)
}

func TestAnExpiryCountedFromAStaleHead(t *testing.T) {
	n := newAPINode(t, "ann")
	n.onSend(func(func() reply) reply {
		return nodeosError(500, 3040005, "expired_tx_exception", "expired transaction")
	})
	n.run(nonEdit).want(1, "more seconds with -x", "!out of date")
	n.run("push transaction "+save(t, n.direct(nonEdit+" -d"))).want(1, "if the transaction ran earlier")
	n.onSend(nil)
	headTime := regexp.MustCompile(`"head_block_time":"[^"]*"`)
	n.set(func() {
		n.intercept = func(_ string, pass func() reply) reply {
			r := pass()
			return reply{r.status, headTime.ReplaceAllString(r.body, `"head_block_time":"2020-01-01T00:00:00.000"`)}
		}
	})
	n.run(nonEdit).want(1, "expired_tx_exception", "from 2020-01-01T00:00:00 UTC", "out of date")
}

func TestAMultisigContractWithoutPrivilege(t *testing.T) {
	n := newAPINode(t, "ann")
	n.direct("multisig propose_trx greet ann@active " + save(t, n.direct(nonEdit+" -s -d -x 3600")) + " ann").want(0)
	n.direct("multisig approve ann greet ann@active").want(0)
	n.direct(`push action eosio setpriv '["eosio.msig",0]' -p eosio`).want(0)
	n.onSend(func(func() reply) reply { return nodeosError(500, 3050010, "unauthorized_ram_usage_increase", "") })
	n.run("multisig unapprove ann greet ann@active").want(1, "eosio.msig is not privileged")
	n.onSend(func(pass func() reply) reply { return pass() })
	mend := n.direct("multisig exec ann greet ann").want(1, "eosio.msig is not privileged", "!eosio.code").advised()
	n.topi(mend).want(0)
	n.direct("multisig exec ann greet ann").want(0)
}

func TestAnAccountHeldByAPasskey(t *testing.T) {
	const passkey = "PUB_WA_WdCPfafVNxVMiW5ybdNs83oWjenQXvSt1F49fg9mv7qrCiRwHj5b38U3ponCFWxQTkDsMC"
	other := testkit.Key("other").Public().String()
	n := newAPINode(t)
	n.direct("create account eosio phone " + passkey).want(0)
	n.direct("create account eosio shop phone@active").want(0)
	n.direct(`create account eosio either '{"threshold":1,"keys":[{"key":"` + passkey + `","weight":1},{"key":"` + other + `","weight":1}]}'`).want(0)
	n.direct("push action eosio.null hi 00 -p phone").want(1, "WebAuthn", "!wallet import")
	n.direct("push action eosio.null hi 00 -p shop").want(1, "WebAuthn", "!wallet import")
	n.direct("push action eosio.null hi 00 -p either").want(1, "!WebAuthn", "wallet import")
}

func TestTheExecutedLineIsOnBothStreams(t *testing.T) {
	e := newAPINode(t, "ann").direct(nonEdit).want(0)
	if !strings.HasPrefix(e.stderr, "executed transaction: ") || !strings.HasPrefix(e.stdout, e.stderr) {
		t.Errorf("standard output:\n%sstandard error:\n%s", e.stdout, e.stderr)
	}
}

func TestTooLittleRAMForANewAccountIsAddedTo(t *testing.T) {
	n := newAPINode(t, "ann")
	system := abi.Native(antelope.EOSIO)
	buy := []abi.Field{{Name: "payer", Type: "name"}, {Name: "receiver", Type: "name"}, {Name: "bytes", Type: "uint32"}}
	system.Structs = append(system.Structs, abi.Struct{Name: "buyrambytes", Fields: buy})
	system.Actions = append(system.Actions, abi.Action{Name: antelope.MustName("buyrambytes"), Type: "buyrambytes"})
	testkit.Must(n.chain.Push(antelope.EOSIO.Action(&antelope.SetABI{Account: antelope.EOSIO.System(), ABI: system.Append(nil)}, antelope.MustLevel("eosio@active"))))
	n.direct(`push action eosio.token create '["eosio","1.0000 EOS"]' -p eosio.token`).want(0)
	n.onSend(func(func() reply) reply {
		return nodeosError(500, 3080001, "ram_usage_exceeded", "account newcomer has insufficient ram; needs 3000 bytes has 1000 bytes")
	})
	const create = "system newaccount ann newcomer DEV --stake-net '0 EOS' --stake-cpu '0 EOS' "
	n.run(create+"--buy-ram-bytes 100").want(1, "Repeat the command with --buy-ram-bytes 2136")
	n.run(create+"--buy-ram-kbytes 1").want(1, "Repeat the command with --buy-ram-kbytes 3")
}
