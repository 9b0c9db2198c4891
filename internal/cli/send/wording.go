package send

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/words"
)

// wordings is the one place that goes by the words of a refusal. All of a
// contract's assertions share one code, and a node gives its figures only in text.
// A match adds advice and decides nothing. Its groups hold only names and numbers.
var wordings = []struct {
	kind    fault.Kind
	pattern string // a regular expression
	remedy  func(d *delivery, groups []string) string
}{
	{fault.RAMUsageExceeded, `account ([a-z1-5.]{1,13}) has insufficient ram; needs (\d{1,9}) bytes has (\d{1,9}) bytes`, ramShort},
	{fault.TxCPUUsageExceeded, `exceeded failure limit for account`, tooManyFailures},
	{fault.TxCPUUsageExceeded, `reached (on chain max_transaction_cpu_usage|node configured max-transaction-time)`, tooLong},

	// The system contract of Vaulta, and those that stem from it.
	{fault.AssertMessage, `no active bid for name`, nameNotAuctioned},
	{fault.AssertMessage, `only highest bidder can claim`, nameOutbid},
	{fault.AssertMessage, `auction for name is not closed yet`, nameStillAuctioned},
	{fault.AssertMessage, `only [a-z1-5.]+ may create `, nameOfAnother},
	{fault.AssertMessage, `creation disallowed by rule: ([a-z1-5.]{1,13})`, nameBarred},
	{fault.AssertMessage, `authorized_by is required for this account`, changeLimitUnnamed},
	{fault.AssertMessage, `authorized_by (does not appear in allow|appears in disallow)_perms`, changeLimitExcludes},

	// Proton's.
	{fault.AssertMessage, `not authorised to create accounts`, creatorUnlicensed},
	{fault.AssertMessage, `character '\.' in account names is not allowed|Minimum \d+ character length`, nameNotProtons},
}

func (d *delivery) remedyByWording(e *client.Error) string {
	text := strings.Join(e.Details, "\n")
	for _, w := range wordings {
		if fault.Kind(e.Code) != w.kind {
			continue
		}
		if groups := regexp.MustCompile(w.pattern).FindStringSubmatch(text); groups != nil {
			return w.remedy(d, groups[1:])
		}
	}
	return ""
}

func ramShort(d *delivery, groups []string) string {
	needs, _ := strconv.Atoi(groups[1])
	has, _ := strconv.Atoi(groups[2])
	return d.needsRAM(groups[0], max(needs-has, 1))
}

func tooManyFailures(*delivery, []string) string {
	return "The node holds this account back because several of its transactions have just failed. Try again shortly, or name another node with -u."
}

func tooLong(*delivery, []string) string {
	return "It ran longer than any transaction may, so more CPU would not help. Send fewer actions at once, or try again when the node is less busy."
}

const plainName = "A name of exactly 12 characters with no dot is free for anyone to create."

// auction gives advice on the short name that the transaction creates.
func auction(d *delivery, advise func(created *antelope.NewAccount, bid string) string) string {
	rule := "A name of under 12 characters must be won at auction. " + plainName
	created := d.creation(func(name string) bool { return len(name) < 12 && !strings.Contains(name, ".") })
	if created == nil {
		return rule
	}
	data := fmt.Sprintf(`["%s","%s","%s"]`, created.Creator, created.Name, d.coreTokens()(1))
	return rule + "\n" + advise(created, d.systemAction("bidname", data, created.Creator.String()))
}

func nameNotAuctioned(d *delivery, _ []string) string {
	return auction(d, func(_ *antelope.NewAccount, bid string) string { return "To open the bidding:" + bid })
}

func nameOutbid(d *delivery, _ []string) string {
	return auction(d, func(created *antelope.NewAccount, bid string) string {
		return "Only the highest bidder can be its creator. To see who that is:" + d.systemRow("namebids", created.Name) +
			"\nWhile the auction is open, a bid of over 10% more takes the lead; put in that amount:" + bid
	})
}

func nameStillAuctioned(d *delivery, _ []string) string {
	return auction(d, func(created *antelope.NewAccount, _ string) string {
		return "One auction closes a day: that with the highest bid of all, once it has stood for a day. Its high_bid then turns negative:" +
			d.systemRow("namebids", created.Name)
	})
}

func nameOfAnother(d *delivery, _ []string) string {
	rule := "A name with a dot can be created only by the account named after its last dot"
	if created := d.creation(func(name string) bool { return strings.Contains(name, ".") }); created != nil {
		name := created.Name.String()
		rule += fmt.Sprintf(", so %s needs %s as its creator", name, name[strings.LastIndex(name, ".")+1:])
	}
	return rule + ".\n" + plainName
}

func nameBarred(d *delivery, groups []string) string {
	system := d.dialect.System().String()
	return fmt.Sprintf("The chain bars new names that match %s, so choose another. To list the patterns:", groups[0]) +
		d.command("get table", system, system, "acctdenylist")
}

func creatorUnlicensed(d *delivery, _ []string) string {
	return "On this chain only accounts that hold its createacc permit may create others. Use one as the creator, or the chain's own sign-up. To list the permits:" +
		d.command("get table eosio.proton eosio.proton permissions")
}

func nameNotProtons(*delivery, []string) string {
	return "On this chain a new name has 3 to 12 characters, of a to z and 1 to 5, and no dot."
}

func changeLimitUnnamed(d *delivery, _ []string) string {
	return "The account has a change limit: each edit must name the permission that it declares in a last field, authorized_by.\n" +
		"'topi set' and 'topi apply' fill that in; in an action's own data, add it, as in \"authorized_by\": \"owner\"." + changeLimits(d)
}

func changeLimitExcludes(d *delivery, _ []string) string {
	declared := slices.DeleteFunc(d.editors(), func(l antelope.Level) bool { return l.Permission == antelope.Owner })
	remedy := "A change limit keeps the declared permission from editing its account. It always allows owner"
	if len(declared) == 1 {
		remedy += fmt.Sprintf(":\ngive -p %s@owner in place of %s", declared[0].Actor, declared[0])
	}
	return remedy + "." + changeLimits(d)
}

// changeLimits says how to see the limits of the edited accounts.
func changeLimits(d *delivery) string {
	commands := slices.Compact(words.Each(d.editors(), func(l antelope.Level) string { return d.systemRow(analysis.LimitAuthChg.String(), l.Actor) }))
	if len(commands) == 0 {
		return ""
	}
	return "\nTo see which permissions may edit:" + strings.Join(commands, "")
}
