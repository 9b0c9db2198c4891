package node

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"time"

	"github.com/topi-auth/topi/conformance/internal/wire"
)

// Head is what a client must know of a chain to make a transaction for it.
type Head struct {
	ChainID      [32]byte
	Irreversible [32]byte // the id of the last irreversible block
	Time         time.Time
}

// Head asks the node for get_info.
func (u URL) Head(ctx context.Context) (Head, error) {
	reply, err := u.Post(ctx, "get_info", []byte("{}"))
	if err != nil {
		return Head{}, err
	}
	var info struct {
		ChainID      wire.Hex `json:"chain_id"`
		Irreversible wire.Hex `json:"last_irreversible_block_id"`
		Time         string   `json:"head_block_time"`
	}
	err = json.Unmarshal(reply.Body, &info)
	if err != nil || len(info.ChainID) != 32 || len(info.Irreversible) != 32 {
		return Head{}, fmt.Errorf("get_info names no chain and block: %v", reply)
	}
	headTime, err := time.Parse("2006-01-02T15:04:05", info.Time)
	if err != nil {
		return Head{}, fmt.Errorf("get_info: %w", err)
	}
	return Head{ChainID: [32]byte(info.ChainID), Irreversible: [32]byte(info.Irreversible), Time: headTime}, nil
}

// Transaction starts a transaction that refers to the last irreversible block.
func (h Head) Transaction(expiration time.Time) wire.Transaction {
	return wire.Transaction{
		Expiration:     uint32(expiration.Unix()),
		RefBlockNum:    binary.BigEndian.Uint16(h.Irreversible[2:]),
		RefBlockPrefix: binary.LittleEndian.Uint32(h.Irreversible[8:]),
	}
}
