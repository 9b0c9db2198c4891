package wire

// Action is one action, with its data packed.
type Action struct {
	Account, Name Name
	Authorization []Level
	Data          []byte
}

// Transaction is what gets signed. It sets no limit on its own NET or CPU.
type Transaction struct {
	Expiration     uint32 // seconds since 1970
	RefBlockNum    uint16
	RefBlockPrefix uint32
	DelaySec       uint32
	ContextFree    []Action
	Actions        []Action
	Extensions     []uint16 // their types; each has no data

	ContextFreeData []Hex // signed, but not part of the packed transaction or its id
}

func (t Transaction) pack() Buffer {
	b := make(Buffer, 0, 128)
	b = b.Uint32(t.Expiration).Uint16(t.RefBlockNum).Uint32(t.RefBlockPrefix)
	b = b.Count(0).Uint8(0) // the limits on NET and CPU
	b = b.Count(int(t.DelaySec))
	b = b.actions(t.ContextFree)
	b = b.actions(t.Actions)
	b = b.Count(len(t.Extensions))
	for _, extension := range t.Extensions {
		b = b.Uint16(extension).Bytes(nil)
	}
	return b
}

func (b Buffer) actions(actions []Action) Buffer {
	b = b.Count(len(actions))
	for _, a := range actions {
		b = b.Name(a.Account).Name(a.Name)
		b = b.Count(len(a.Authorization))
		for _, level := range a.Authorization {
			b = b.Level(level)
		}
		b = b.Bytes(a.Data)
	}
	return b
}

// packContextFreeData gives no bytes at all, not even a count, for no data.
func (t Transaction) packContextFreeData() Buffer {
	if len(t.ContextFreeData) == 0 {
		return nil
	}
	b := Buffer{}.Count(len(t.ContextFreeData))
	for _, data := range t.ContextFreeData {
		b = b.Bytes(data)
	}
	return b
}
