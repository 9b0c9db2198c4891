package cleos

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/cli/send"
	"github.com/topi-auth/topi/internal/term"
)

// listActions shows what a transaction does, from the bytes that are signed.
func (c *call) listActions(w io.Writer, trx *antelope.Transaction, d antelope.Dialect) {
	style := term.StyleFor(w)
	fmt.Fprintln(w, style.Bold("Actions"))
	for i, a := range c.Codec.Decode(slices.Concat(trx.ContextFreeActions, trx.Actions), d) {
		as := "as " + send.JoinLevels(a.Authorization)
		if len(a.Authorization) == 0 {
			as = "with no authorization"
		}
		fmt.Fprintf(w, "  %d. %s %s\n", i+1, style.Name(a.Account.String()+"::"+a.Name.String()), as)
		for _, line := range fieldLines(a.Data) {
			fmt.Fprintln(w, "      ", term.Safe(line))
		}
		if a.Caveat != "" {
			fmt.Fprintln(w, "      ", style.Warn("Take care: "+term.Safe(a.Caveat)))
		}
	}
	fmt.Fprintln(w)
}

// fieldLines gives each of an object's members a line, and any other value one.
func fieldLines(data json.RawMessage) (lines []string) {
	d := json.NewDecoder(bytes.NewReader(data))
	if open, _ := d.Token(); open != json.Delim('{') {
		return []string{strings.Trim(string(data), `"`)}
	}
	for d.More() {
		name, _ := d.Token()
		var value json.RawMessage
		if d.Decode(&value) != nil {
			break
		}
		lines = append(lines, fmt.Sprintf("%s: %s", name, value))
	}
	return lines
}
