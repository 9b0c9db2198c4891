package proposals

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/limits"
)

// chunksTable is where Wire's contract keeps a transaction too large for one
// row. Its key is the proposal's name and the chunk's number.
var chunksTable = antelope.MustName("propchunks")

// A tail is what a proposal's row holds after its transaction.
type tail struct {
	absent       bool // the row is from before the contract had time locks
	chunks, size uint32
	hash         antelope.Checksum256 // what the contract compares a pinned hash with, if there are chunks
}

func readTail(d antelope.Dialect, row []byte) (tail, error) {
	in := antelope.NewDecoder(row)
	in.Name()
	in.Bytes()
	if in.Len() == 0 {
		return tail{absent: true}, in.Err()
	}
	if in.Uint8() != 0 {
		in.Uint64()
	}
	if in.Len() == 0 || d != antelope.WireCurrent {
		return tail{}, in.Err()
	}
	t := tail{chunks: in.Uint32(), size: in.Uint32(), hash: in.Checksum256()}
	return t, in.Err()
}

// assemble joins a proposal's chunks. What it returns has the hash that an approval pins.
func (r Reader) assemble(ctx context.Context, id ID, t tail) ([]byte, error) {
	if r.state != nil {
		return nil, errors.New("its transaction is kept in chunks, which only a node can give")
	}
	if t.size > limits.ClientReply {
		return nil, fmt.Errorf("its transaction is said to take %d bytes, more than the %d MiB that are read", t.size, limits.ClientReply>>20)
	}
	var packed []byte
	var next uint32
	for row, err := range r.rows(ctx, id.Proposer, chunksTable, only(id.Name), chunksPerPage) {
		if err != nil {
			return nil, err
		}
		d := antelope.NewDecoder(row)
		name, index, data := d.Name(), d.Uint32(), d.Bytes()
		if d.Err() != nil || name != id.Name || index != next || len(data) == 0 || len(packed)+len(data) > int(t.size) {
			return nil, fmt.Errorf("chunk %d of its %d is missing or damaged", next+1, t.chunks)
		}
		packed, next = append(packed, data...), next+1
	}
	if next != t.chunks {
		return nil, fmt.Errorf("the node has %d of its %d chunks: it may just have been executed or cancelled", next, t.chunks)
	}
	if sha256.Sum256(packed) != t.hash {
		return nil, errors.New("its chunks do not have the hash that is stored with it")
	}
	return packed, nil
}

// chunksPerPage keeps a reply to a few megabytes: a chunk has up to 200 KiB.
const chunksPerPage = 8
