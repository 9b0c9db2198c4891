package send

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/cli/argument"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/ram"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/words"
)

// remedy says what to do about a refusal, or returns "".
func (d *delivery) remedy(e *client.Error) string {
	if remedy := d.remedyByWording(e); remedy != "" {
		return remedy
	}
	switch fault.Kind(e.Code) {
	case fault.TxNetUsageExceeded, greylistNET:
		return d.needsNET()
	case fault.TxCPUUsageExceeded, greylistCPU, leewayDeadline:
		return d.needsCPU()
	case fault.UnauthorizedRAMUsageIncrease:
		return d.unprivileged()
	case fault.ExpiredTx:
		return d.cameTooLate()
	}
	return ""
}

// command writes a command on a line of its own.
func (d *delivery) command(args ...string) string { return "\n  " + d.CommandLine(args...) }

// systemAction writes the command that sends an action of the system contract.
func (d *delivery) systemAction(name, data, actor string) string {
	return d.command("push action", d.dialect.System().String(), name, words.Quote(data), "-p", actor)
}

// systemRow writes the command that shows an account's row in a table of the system contract.
func (d *delivery) systemRow(table string, account antelope.Name) string {
	system := d.dialect.System().String()
	return d.command("get table", system, system, table, "--key-type name -L", account.String(), "-U", account.String())
}

// payer returns the account that is billed for NET and CPU.
func (d *delivery) payer() antelope.Name {
	for _, a := range d.trx.Actions {
		if len(a.Authorization) > 0 {
			return a.Authorization[0].Actor
		}
	}
	return 0
}

// coreTokens returns a function that writes so many whole tokens of the chain's own.
func (d *delivery) coreTokens() func(whole int) string {
	symbol := d.source.CoreSymbol()
	return func(whole int) string { return argument.InUnits(strconv.Itoa(whole), symbol) }
}

// creation returns the first account that the transaction creates and that matches, or nil.
func (d *delivery) creation(matches func(name string) bool) *antelope.NewAccount {
	for _, a := range d.actions {
		data, _ := d.dialect.Native(a)
		if created, ok := data.(*antelope.NewAccount); ok && matches(created.Name.String()) {
			return created
		}
	}
	return nil
}

func (d *delivery) needsRAM(account string, short int) string {
	// The market gives a little less than is asked for, as it rounds and takes a fee.
	more := short + short/100 + 16
	amount := strconv.Itoa(more)
	lacks := fmt.Sprintf("%s lacks %s of RAM.", account, words.Count(short, "byte"))
	if d.cmd.Name() == "apply" && !d.cmd.Flags().Changed("buy-ram") {
		return lacks + " To buy what the plan needs in the same transaction:" + d.command("apply", words.Quote(d.cmd.Flags().Arg(0)), "--buy-ram")
	}
	created := d.creation(func(name string) bool { return name == account })
	if created == nil {
		amount = strconv.Itoa(more + ram.BalanceRow) // a first payment makes it take over the row of its tokens
		return lacks + " To buy them, with the first name as the payer:" + d.command("system buyram", account, account, amount, "--bytes")
	}
	if d.cmd.Name() == "newaccount" {
		return lacks + d.buyMoreForNew(more)
	}
	stake := words.Quote(d.coreTokens()(1))
	return lacks + " On this chain a new account has none, unless it is bought in the transaction that creates it:" +
		d.command("system newaccount", created.Creator.String(), account, d.authorityArgument(created.Owner), d.authorityArgument(created.Active),
			"--stake-net", stake, "--stake-cpu", stake, "--buy-ram-bytes", amount)
}

// buyMoreForNew mends a "system newaccount" that bought too little.
func (d *delivery) buyMoreForNew(more int) string {
	flags := d.cmd.Flags()
	if flags.Changed("buy-ram") {
		return fmt.Sprintf(" Repeat the command with a --buy-ram that pays for %s more.", words.Count(more, "byte"))
	}
	if kibibytes, _ := flags.GetUint32("buy-ram-kbytes"); kibibytes > 0 {
		return fmt.Sprintf(" Repeat the command with --buy-ram-kbytes %d.", int(kibibytes)+(more+1023)/1024)
	}
	bytes, _ := flags.GetUint32("buy-ram-bytes")
	return fmt.Sprintf(" Repeat the command with --buy-ram-bytes %d.", int(bytes)+more)
}

func (d *delivery) authorityArgument(a antelope.Authority) string {
	switch {
	case len(a.Keys) == 1 && a.Equal(antelope.KeyAuthority(a.Keys[0].Key)):
		return d.dialect.FormatKey(a.Keys[0].Key)
	case len(a.Accounts) == 1 && a.Equal(antelope.LevelAuthority(a.Accounts[0].Level)):
		return a.Accounts[0].Level.String()
	}
	text, _ := json.Marshal(a) // names, keys and numbers always marshal
	return words.Quote(string(text))
}

func (d *delivery) needsNET() string {
	var remedies []string
	if limit := d.trx.MaxNetUsageWords; limit > 0 {
		remedies = append(remedies, fmt.Sprintf("The transaction limits itself to %d bytes of NET, which --max-net-usage sets.", uint64(limit)*8))
	}
	return strings.Join(append(remedies, d.moreBandwidth(1, 0)...), "\n")
}

func (d *delivery) needsCPU() string {
	var remedies []string
	if limit := d.trx.MaxCPUUsageMS; limit > 0 {
		remedies = append(remedies, fmt.Sprintf("The transaction limits itself to %d ms of CPU, which --max-cpu-usage-ms sets.", limit))
	}
	return strings.Join(append(remedies, d.moreBandwidth(0, 1)...), "\n")
}

// moreBandwidth says how the payer gets more of the resource that is given as 1.
// It says nothing if the payer has no limit.
func (d *delivery) moreBandwidth(net, cpu int) []string {
	payer := d.payer().String()
	has := payer + " pays for the transaction"
	if account, err := d.Client.Account(d.Context(), d.payer()); err == nil {
		usage, unit := account.NetLimit, "bytes of NET"
		if cpu > 0 {
			usage, unit = account.CPULimit, "us of CPU"
		}
		if usage.Max < 0 {
			return nil
		}
		has += fmt.Sprintf(", and has %d of its %d %s left", usage.Available, usage.Max, unit)
	}
	const millionth = 1_000_000_000 // of the market, as powerup counts
	tokens := d.coreTokens()
	rent := fmt.Sprintf(`["PAYER","%s",1,%d,%d,"%s"]`, payer, net*millionth, cpu*millionth, tokens(1))
	return []string{
		has + ". What was used comes back over a day.",
		"An account that can still send, PAYER, can stake for more:" + d.command("system delegatebw PAYER", payer, words.Quote(tokens(net)), words.Quote(tokens(cpu))),
		"On a chain that rents resources out, as Vaulta does, it can rent some for a day:" + d.systemAction("powerup", rent, "PAYER"),
	}
}

func (d *delivery) cameTooLate() string {
	if !d.fresh {
		return "A signed transaction's expiry cannot be changed. A node also answers so if the transaction ran earlier;\n" +
			"to find out whether it did, send it with --wait block."
	}
	if stale := d.staleHead(); stale != "" {
		return stale
	}
	return "It took longer to reach the node than it had to live. Give it more seconds with -x."
}

// staleHead explains an expiry that was counted from an old head, or returns "".
func (d *delivery) staleHead() string {
	head := d.head.HeadBlockTime.Time()
	if !d.fresh || d.trx.Expiration.Time().After(d.started) {
		return ""
	}
	return fmt.Sprintf("The expiry is counted from the node's head block, which is from %s UTC, %s behind this machine's clock.\n"+
		"The node is out of date or its chain has stopped: name another with -u.",
		antelope.NewTimePointSec(head), words.Duration(d.started.Sub(head).Truncate(time.Second)))
}

// unprivileged explains the failure of a contract that executes others' actions
// and lacks the privilege to, or returns "".
func (d *delivery) unprivileged() string {
	for _, a := range d.trx.Actions {
		if a.Account != d.dialect.Msig() && !rehearsal.RunsOthers(d.dialect, 0, a) {
			continue
		}
		if contract, _ := d.source.Account(a.Account); contract != nil && !contract.Privileged {
			return fmt.Sprintf("%s is not privileged, so it cannot act for other accounts, whoever has approved.\nWhoever controls the chain can mend that:%s",
				a.Account, d.systemAction("setpriv", fmt.Sprintf(`["%s",1]`, a.Account), d.dialect.System().String()))
		}
	}
	return ""
}

// editors returns the levels that the transaction declares for edits of permissions and links.
func (d *delivery) editors() []antelope.Level {
	var edits []antelope.Action
	for _, a := range d.actions {
		data, _ := d.dialect.Native(a)
		if analysis.Edited(data) != 0 {
			edits = append(edits, a)
		}
	}
	return authz.Levels(edits)
}
