package cleos

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

func getAccount() *cobra.Command {
	var asJSON bool
	cmd := command("account ACCOUNT [CORE-SYMBOL]", "Draw an account's permissions and links, and show its resources.",
		func(c *call) error {
			if _, err := antelope.ParsePublicKey(c.arg(0)); err == nil {
				return fmt.Errorf("that is a key, not an account\n'topi get accounts %s' lists the accounts that have it", c.arg(0))
			}
			request := struct {
				accountRequest
				Symbol antelope.Symbol `json:"expected_core_symbol,omitzero"`
			}{accountRequest: accountRequest{c.name(0)}}
			if c.arg(1) != "" {
				request.Symbol = read(c, 1, antelope.ParseSymbol)
			}
			reply, err := ask(c, "get_account", request)
			if err != nil {
				return c.about(request.Name, err)
			}
			if asJSON {
				return term.JSON(c.Out(), reply)
			}
			var account client.Account
			if err := json.Unmarshal(reply, &account); err != nil || account.Name != request.Name {
				return fmt.Errorf("the node's reply is not the account %s; -j shows it as it came", request.Name)
			}
			d := c.dialect()
			if c.err == nil {
				drawAccount(c.Out(), &account, d)
			}
			return c.err
		},
		"get account alice", "get account alice -j > alice.json")
	cmd.Flags().BoolVarP(&asJSON, "json", "j", false, "print the node's reply")
	return cmd
}

func drawAccount(w io.Writer, a *client.Account, d antelope.Dialect) {
	style, rules := term.StyleFor(w), a.Authz()
	root := &term.Tree{Text: style.Bold(a.Name.String())}
	if a.Privileged {
		root.Text += style.Warn(" (privileged)")
	}
	links := map[antelope.Name][]string{}
	for _, l := range rules.Links {
		links[l.Permission] = append(links[l.Permission], style.Dim("linked to ")+l.Target())
	}
	branches := map[antelope.Name]*term.Tree{0: root}
	for _, p := range rules.TopDown() {
		lines := []string{fmt.Sprintf("%s  %s", style.Name(p.Name.String()), style.Dim(fmt.Sprint("threshold ", p.Authority.Threshold)))}
		for _, f := range words.Factors(p.Authority) {
			lines = append(lines, fmt.Sprintf("+%d %s", f.Weight, f.Text(d.FormatKey)))
		}
		branches[p.Name] = branches[p.Parent].Add(strings.Join(append(lines, links[p.Name]...), "\n"))
	}
	if open := links[d.Any()]; open != nil {
		root.Add(style.Warn("any permission") + "\n" + strings.Join(open, "\n"))
	}
	fmt.Fprintln(w, root.Render(style, ""))
	if !a.HasLinks() {
		fmt.Fprintln(w, style.Warn("This node does not report links: the account may have some."))
	}
	listResources(w, a)
}

func listResources(w io.Writer, a *client.Account) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	defer table.Flush()
	if a.Created > 0 { // today's Wire does not say
		fmt.Fprintf(table, "created:\t%s\n", a.Created)
	}
	if a.LastCodeUpdate > 0 {
		fmt.Fprintf(table, "code updated:\t%s\n", a.LastCodeUpdate)
	}
	if a.CoreLiquidBalance != nil {
		fmt.Fprintf(table, "balance:\t%s\n", a.CoreLiquidBalance)
	}
	usage := func(name string, used, limit client.Int, unit string) {
		switch {
		case limit >= 0:
			fmt.Fprintf(table, "%s:\t%d of %d %s used\n", name, used, limit, unit)
		case used >= 0:
			fmt.Fprintf(table, "%s:\t%d %s used, no limit\n", name, used, unit)
		default:
			fmt.Fprintf(table, "%s:\tno limit\n", name)
		}
	}
	usage("RAM", a.RAMUsage, a.RAMQuota, "bytes")
	usage("NET", a.NetLimit.Used, a.NetLimit.Max, "bytes")
	usage("CPU", a.CPULimit.Used, a.CPULimit.Max, "us")
	var staked struct {
		Net *antelope.Asset `json:"net_weight"`
		CPU *antelope.Asset `json:"cpu_weight"`
	}
	if json.Unmarshal(a.TotalResources, &staked) == nil && staked.Net != nil && staked.CPU != nil {
		fmt.Fprintf(table, "staked:\t%s for NET, %s for CPU\n", staked.Net, staked.CPU)
	}
}
