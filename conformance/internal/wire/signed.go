package wire

import (
	"bytes"
	"compress/zlib"
	"crypto/sha256"
	"slices"
)

// Signed is a transaction as send_transaction takes it.
type Signed struct {
	Signatures      []string `json:"signatures"`
	Compression     int      `json:"compression"`
	ContextFreeData Hex      `json:"packed_context_free_data"`
	Transaction     Hex      `json:"packed_trx"`

	ID [32]byte `json:"-"`
}

// Sign packs the transaction and signs it for a chain with each key in turn.
func (t Transaction) Sign(chainID [32]byte, keys ...Key) Signed {
	packed := t.pack()
	data := t.packContextFreeData()
	var dataHash [32]byte
	if len(data) > 0 {
		dataHash = sha256.Sum256(data)
	}
	digest := sha256.Sum256(slices.Concat(chainID[:], packed, dataHash[:]))

	signatures := make([]string, len(keys))
	for i, key := range keys {
		signatures[i] = key.Sign(digest)
	}
	return Signed{Signatures: signatures, ContextFreeData: Hex(data), Transaction: Hex(packed), ID: sha256.Sum256(packed)}
}

// Compressed returns the same transaction in zlib form.
func (s Signed) Compressed() Signed {
	s.Compression = 1
	s.Transaction = deflate(s.Transaction)
	if len(s.ContextFreeData) > 0 {
		s.ContextFreeData = deflate(s.ContextFreeData)
	}
	return s
}

func deflate(data []byte) []byte {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(data) // writing to memory cannot fail
	_ = w.Close()
	return out.Bytes()
}
