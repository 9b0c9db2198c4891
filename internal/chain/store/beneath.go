package store

// Base returns what an overlay made by [Over] lies on, and nil for any other.
func (o *Overlay) Base() Reader { return o.base }
