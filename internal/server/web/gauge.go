package web

import "fmt"

// A gauge is a bar of weight against a threshold. It is drawn in SVG, whose
// attributes need no inline style. Lengths are percentages.
type gauge struct {
	Label string
	Fill  string
	Cuts  []string // gaps that divide the bar
}

// mostCuts is as many gaps as leave a bar readable on a phone.
const mostCuts = 30

func percent(part, whole uint64) string {
	return fmt.Sprintf("%.4g%%", 100*float64(min(part, whole))/float64(max(whole, 1)))
}

// progress fills as far as reached goes towards the threshold.
func progress(reached, threshold uint32) gauge {
	g := gauge{Label: fmt.Sprintf("weight %d of %d", reached, threshold), Fill: percent(uint64(reached), uint64(threshold))}
	for i := uint32(1); i < threshold && threshold <= mostCuts; i++ {
		g.Cuts = append(g.Cuts, percent(uint64(i), uint64(threshold)))
	}
	return g
}
