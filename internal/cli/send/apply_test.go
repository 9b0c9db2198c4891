package send_test

import (
	"strings"
	"testing"

	"github.com/topi-auth/topi/internal/limits"
)

// fileWithBot returns a file that gives ann a permission.
func fileWithBot(t *testing.T, n *apiNode) string {
	n.direct(edit).want(0)
	file := save(t, n.direct("export ann"))
	n.direct("set account permission ann bot NULL").want(0)
	n.pass(2)
	return file
}

func TestApplyWaits(t *testing.T) {
	n := newAPINode(t, "ann")
	file := fileWithBot(t, n)
	n.set(func() { n.drops = true })
	n.run("apply -y -x 1 "+file).want(1, "without reaching a block", "!has changed", "!is executed")
	n.run("apply -y --wait none "+file).want(0, "is sent", "not in a block yet", "!now match")
	n.set(func() { n.drops, n.readsLate = false, 12 })
	n.run("apply -y "+file).want(0, `is in block \d+`, "now match the file")
}

func TestApplyOutlastsALaggingNode(t *testing.T) {
	n := newAPINode(t, "ann")
	file := fileWithBot(t, n)
	// After the wait, some reads reach a node that still has the account as it was.
	var first reply
	current := 0
	n.set(func() {
		n.intercept = func(endpoint string, pass func() reply) reply {
			r := pass()
			if endpoint != "get_account" || !strings.Contains(r.body, `"account_name":"ann"`) {
				return r
			}
			if !strings.Contains(r.body, `"bot"`) {
				first = r
				return r
			}
			current++
			if current > limits.WaitReads && current <= limits.WaitReads+limits.ApplyAttempts {
				return first
			}
			return r
		}
	})
	n.run("apply -y "+file).want(0, "now match the file")
}

func TestApplyThroughAGatewayWithoutRAM(t *testing.T) {
	n := newAPINode(t, "ann")
	file := save(t, n.direct("export ann"))
	n.direct("set account permission ann active ann@owner").want(0)
	n.set(func() {
		n.intercept = func(endpoint string, pass func() reply) reply {
			switch {
			case endpoint == "get_accounts_by_authorizers":
				return reply{403, "no"}
			case sends(endpoint):
				return nodeosError(500, 3080001, "ram_usage_exceeded", "account ann has insufficient ram; needs 3000 bytes has 1000 bytes")
			}
			return pass()
		}
	})
	n.run("apply -y "+file).want(1, "add --skip-dependants")
	n.run("apply -y --skip-dependants "+file).want(1, "was skipped", `topi -u \S+ apply .*saved'? --buy-ram`)
}
