package analysis

// Components returns the strongly connected components of a graph, by Tarjan's method, each after
// those that it leads to. The nodes are the numbers below count. next gives a node's i'th successor, if it has one.
func Components[N ~int32](count int, next func(from N, i int) (N, bool)) (components [][]N) {
	const done = -1
	number := make([]int32, count) // in the order entered, from 1
	ordered := make([]N, 0, count)
	var entered int32
	var left []N // those that are left and have no component yet
	var visit func(n N) (lowest int32)
	visit = func(n N) (lowest int32) {
		entered++
		number[n], lowest = entered, entered
		start := len(left)
		for i := 0; ; i++ {
			other, ok := next(n, i)
			if !ok {
				break
			}
			if number[other] == 0 {
				lowest = min(lowest, visit(other))
			} else if number[other] != done {
				lowest = min(lowest, number[other])
			}
		}
		left = append(left, n)
		if lowest < number[n] {
			return lowest
		}
		for _, member := range left[start:] {
			number[member] = done
		}
		ordered = append(ordered, left[start:]...)
		components = append(components, ordered[len(ordered)-len(left[start:]):])
		left = left[:start]
		return lowest
	}
	for n := range N(count) {
		if number[n] == 0 {
			visit(n)
		}
	}
	return components
}
