package diagram

import "github.com/topi-auth/topi/internal/analysis"

// cycleTag stands beside a factor that is part of a cycle.
const cycleTag = "cycle"

// markCycles marks each factor whose permission leads back, among those drawn, to the card that lists it.
func (d *Diagram) markCycles() {
	all := d.delegations()
	numbers := map[place]int32{}
	number := func(p place) int32 {
		if _, known := numbers[p]; !known {
			numbers[p] = int32(len(numbers))
		}
		return numbers[p]
	}
	leadsTo := map[int32][]int32{}
	for _, e := range all {
		from, to := number(e.from), number(e.to)
		leadsTo[from] = append(leadsTo[from], to)
	}
	components := analysis.Components(len(numbers), func(from int32, i int) (int32, bool) {
		if i < len(leadsTo[from]) {
			return leadsTo[from][i], true
		}
		return 0, false
	})
	componentOf := make([]int, len(numbers))
	for i, component := range components {
		for _, member := range component {
			componentOf[member] = i
		}
	}
	for _, e := range all {
		e.factor.Cycle = componentOf[numbers[e.from]] == componentOf[numbers[e.to]]
	}
}
