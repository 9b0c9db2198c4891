package snapshots

import "iter"

func (t Table) ram() int64 {
	size := 112
	for kind, each := range [...]int{112, 128, 144, 160, 128, 144} {
		size += each * len(t.Entries[kind])
	}
	for _, row := range t.Entries[0] {
		size += len(row.Data)
	}
	return int64(size)
}

func (t Table) row() []byte {
	var entries int
	for _, list := range t.Entries {
		entries += len(list)
	}
	return le.AppendUint32(numbers(nil, t.Code, t.Scope, t.Name, t.Payer), uint32(entries))
}

// list yields the count of one kind, and then its entries.
func (t Table) list(kind int, yield func([]byte) bool) bool {
	if !yield(count(nil, len(t.Entries[kind]))) {
		return false
	}
	for _, e := range t.Entries[kind] {
		b := numbers(make([]byte, 0, 24+len(e.Data)), e.Primary, uint64(t.Payer))
		if kind == 0 {
			b = count(b, len(e.Data))
		}
		if !yield(append(b, e.Data...)) {
			return false
		}
	}
	return true
}

func (s *State) wholeTables(yield func([]byte) bool) {
	for t := range s.Tables {
		if !yield(t.row()) {
			return
		}
		for kind := range t.Entries {
			if !t.list(kind, yield) {
				return
			}
		}
	}
}

func (s *State) groups(kind int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		var place uint64
		for t := range s.Tables {
			if len(t.Entries[kind]) > 0 && (!yield(numbers(nil, place)) || !t.list(kind, yield)) {
				return
			}
			place++
		}
	}
}
