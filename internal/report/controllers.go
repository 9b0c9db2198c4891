package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/words"
)

// Controllers prints who could come to control a permission.
func (p *Printer) Controllers(r *control.Controllers) {
	deed, last := "sign for "+p.name(r.Permission), "act as "+p.name(r.Permission)
	if r.Action != "" {
		deed = fmt.Sprintf("send %s as %s", r.Action, p.name(r.Permission.Actor))
		last = deed
	}
	count := words.Count(len(r.Sets), "set") + " of keys"
	if r.More {
		count = "More than " + count
	}
	switch r.Verdict {
	case who.Yes:
		p.line("%s could come to %s:", count, deed)
	case who.No:
		p.line("No keys could ever come to %s.", deed)
	default:
		p.line("Who could come to %s is unknown.", deed)
	}
	shown := r.Sets
	if !p.All {
		shown = shown[:min(len(shown), mostWays)]
	}
	for _, route := range shown {
		text := strings.Join(slices.Sorted(slices.Values(words.Each(route.Keys, p.key))), " + ")
		if len(route.Keys) == 0 {
			text = p.style.Bad("anyone, with no key")
		}
		if route.DelaySec > 0 {
			text += ", after " + words.Seconds(route.DelaySec)
		}
		p.prose("  • ", text)
		p.steps("      ", route.Steps, route.Shortened, last)
	}
	p.line("")
	if len(shown) < len(r.Sets) || r.More {
		p.note("These are the %s smallest. --limit N lists up to N.", words.Number(len(shown)))
	}
	p.Caveats(r.Caveats)
	if lacking := r.Lacking(); lacking != "" {
		p.prose(p.style.Warn("unknown: "), fmt.Sprintf("There may be other sets, and smaller ones: %s.", lacking))
	}
}
