package source

// RefusesDelays reports whether the chain is known to refuse delayed transactions.
func (s *Source) RefusesDelays() bool { return s.chain.NoDelays }
