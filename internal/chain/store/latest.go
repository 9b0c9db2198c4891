package store

// Latest returns a Reader of whatever is durable at each read. It is safe for
// concurrent use, and fails with ErrClosed once the store is closed.
func (s *Store) Latest() Reader { return latest{s} }

type latest struct{ store *Store }

func (l latest) Get(key []byte) ([]byte, error) {
	v, err := l.store.Snapshot()
	if err != nil {
		return nil, err
	}
	defer v.Close()
	return v.Get(key)
}

func (l latest) Scan(lo, hi []byte, way Direction, visit func(key, value []byte) error) error {
	v, err := l.store.Snapshot()
	if err != nil {
		return err
	}
	defer v.Close()
	return v.Scan(lo, hi, way, visit)
}
