package diagram

// cycleTag stands beside a factor that is part of a cycle.
const cycleTag = "cycle"

// markCycles marks each factor whose permission leads back, among those drawn, to the card that lists it.
func (d *Diagram) markCycles() {
	all := d.delegations()
	leadsTo := map[place][]place{}
	for _, e := range all {
		leadsTo[e.from] = append(leadsTo[e.from], e.to)
	}
	group := groups(leadsTo)
	for _, e := range all {
		e.factor.Cycle = group[e.from] == group[e.to]
	}
}

// groups gives the same number to the places that lead to each other, by Tarjan's method.
func groups(leadsTo map[place][]place) map[place]int {
	order, group := map[place]int{}, map[place]int{}
	var open []place
	var visit func(p place) (earliest int)
	visit = func(p place) (earliest int) {
		if group[p] > 0 {
			return len(order) + 1
		}
		if order[p] > 0 {
			return order[p]
		}
		earliest, start := len(order)+1, len(open)
		order[p], open = earliest, append(open, p)
		for _, next := range leadsTo[p] {
			earliest = min(earliest, visit(next))
		}
		if earliest == order[p] {
			for _, member := range open[start:] {
				group[member] = earliest
			}
			open = open[:start]
		}
		return earliest
	}
	for p := range leadsTo {
		visit(p)
	}
	return group
}
