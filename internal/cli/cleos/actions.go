package cleos

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/term"
	"github.com/topi-auth/topi/internal/words"
)

// listActions shows what a transaction does, from the bytes that are signed.
func (c *call) listActions(w io.Writer, trx *antelope.Transaction, d antelope.Dialect) {
	style := term.StyleFor(w)
	fmt.Fprintln(w, style.Bold("Actions"))
	for i, a := range c.Codec.Decode(slices.Concat(trx.ContextFreeActions, trx.Actions), d) {
		as := "as " + words.Commas(a.Authorization)
		if len(a.Authorization) == 0 {
			as = "with no authorization"
		}
		fmt.Fprintf(w, "  %d. %s %s\n", i+1, style.Name(a.Account.String()+"::"+a.Name.String()), as)
		for _, f := range a.Fields() {
			line := f.Name + ": " + string(f.Value)
			if f.Name == "" {
				line = strings.Trim(string(f.Value), `"`)
			}
			fmt.Fprintln(w, "      ", term.Safe(line))
		}
		if a.Caveat != "" {
			fmt.Fprintln(w, "      ", style.Warn("Take care: "+term.Safe(a.Caveat)))
		}
	}
	fmt.Fprintln(w)
}
