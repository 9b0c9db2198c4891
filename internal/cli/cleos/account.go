package cleos

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

func getAccount() *cobra.Command {
	var asJSON bool
	cmd := command("account ACCOUNT [CORE-SYMBOL]", "Draw an account's permissions and links, and show its resources.",
		func(c *call) error {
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
	children := map[antelope.Name][]authz.Permission{}
	for _, p := range rules.Permissions {
		children[p.Parent] = append(children[p.Parent], p)
	}
	links := map[antelope.Name][]string{}
	for _, l := range rules.Links {
		text := l.Contract.String() + "::" + l.Action.String()
		if l.Action == 0 {
			text += "*"
		}
		links[l.Permission] = append(links[l.Permission], style.Dim("linked to ")+text)
	}
	var grow func(*term.Tree, antelope.Name)
	grow = func(tree *term.Tree, parent antelope.Name) {
		below := children[parent]
		delete(children, parent) // so that even a reply with a loop in it is drawn once
		for _, p := range below {
			head := fmt.Sprintf("%s  %s", style.Name(p.Name.String()), style.Dim(fmt.Sprint("threshold ", p.Authority.Threshold)))
			lines := append(append([]string{head}, factorLines(p.Authority, d)...), links[p.Name]...)
			grow(tree.Add(strings.Join(lines, "\n")), p.Name)
		}
	}
	grow(root, 0)
	if open := links[d.Any()]; open != nil {
		root.Add(style.Warn("any permission") + "\n" + strings.Join(open, "\n"))
	}
	fmt.Fprintln(w, root.Render(style, ""))
	if !a.HasLinks() {
		fmt.Fprintln(w, style.Warn("This node does not report links: the account may have some."))
	}
	listResources(w, a)
}

func factorLines(auth antelope.Authority, d antelope.Dialect) (lines []string) {
	for _, k := range auth.Keys {
		lines = append(lines, fmt.Sprintf("+%d %s", k.Weight, d.FormatKey(k.Key)))
	}
	for _, l := range auth.Accounts {
		lines = append(lines, fmt.Sprintf("+%d %s", l.Weight, l.Level))
	}
	for _, w := range auth.Waits {
		lines = append(lines, fmt.Sprintf("+%d wait %s", w.Weight, words.Duration(time.Duration(w.Seconds)*time.Second)))
	}
	return lines
}

func listResources(w io.Writer, a *client.Account) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	defer table.Flush()
	fmt.Fprintf(table, "created:\t%s\n", a.Created)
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
