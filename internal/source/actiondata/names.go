package actiondata

import "github.com/topi-auth/topi/antelope"

// NameOffsets returns where each name in an action's data starts.
func (c *Codec) NameOffsets(a antelope.Action) ([]int, error) {
	n := c.native(a.Account, a.Name)
	if n == nil {
		contract, typ, err := c.lookup(a.Account, a.Name)
		if err != nil {
			return nil, err
		}
		return contract.NameOffsets(typ, a.Data)
	}
	offsets, err := n.abi.NameOffsets(n.typ, a.Data)
	if err != nil {
		return nil, err
	}
	_, rest, err := n.cut(a.Data, n.dialect)
	if err != nil || len(rest) == 0 {
		return offsets, err
	}
	added, _ := c.extension(n).compiled.NameOffsets(extensionType, rest) // what the ABI has no place for is no name
	for _, at := range added {
		offsets = append(offsets, len(a.Data)-len(rest)+at)
	}
	return offsets, nil
}
