package web

import (
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/source"
)

type resources struct {
	*source.Resources
	Meters  []meter
	Failure error
}

type meter struct {
	Name, Text string
	Gauge      *gauge // nil if there is no limit
}

// resources is nil for an account from a permission file, which has none.
func (v *visit) resources(name antelope.Name) *resources {
	r := v.Source.Resources(name)
	if r == nil && v.Node != nil && v.Origin == "" {
		reply, err := v.Node.Account(v.r.Context(), name)
		if err != nil {
			return &resources{Failure: err}
		}
		r = source.ResourcesOf(reply)
	}
	if r == nil {
		return nil
	}
	size := func(n client.Int) string { return scaled(n, 1024, "bytes", "KiB", "MiB", "GiB", "TiB") }
	span := func(n client.Int) string { return scaled(n, 1000, "µs", "ms", "s") }
	return &resources{Resources: r, Meters: []meter{newMeter("RAM", r.RAM, size), newMeter("NET", r.NET, size), newMeter("CPU", r.CPU, span)}}
}

func newMeter(name string, u client.Usage, spell func(client.Int) string) meter {
	switch {
	case u.Max >= 0:
		text := spell(max(u.Used, 0)) + " of " + spell(u.Max)
		return meter{name, text, &gauge{Label: text, Fill: percent(uint64(max(u.Used, 0)), uint64(u.Max))}}
	case u.Used > 0:
		return meter{Name: name, Text: spell(u.Used) + ", no limit"}
	}
	return meter{Name: name, Text: "no limit"}
}

func scaled(n client.Int, step float64, units ...string) string {
	value, unit := float64(n), 0
	for ; value >= step && unit < len(units)-1; unit++ {
		value /= step
	}
	if unit == 0 {
		return fmt.Sprintf("%d %s", n, units[0])
	}
	return fmt.Sprintf("%.1f %s", value, units[unit])
}
