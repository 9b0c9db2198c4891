package antelope

import (
	"bytes"
	"compress/zlib"
	"io"

	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/nodejson"
)

// Compression says how the parts of a packed transaction are stored.
type Compression uint8

// The kinds of compression.
const (
	Uncompressed Compression = iota
	Zlib
)

// String returns "none" or "zlib".
func (c Compression) String() string {
	if c == Zlib {
		return "zlib"
	}
	return "none"
}

// MarshalText implements [encoding.TextMarshaler].
func (c Compression) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalJSON takes each spelling that clients send: a name, a number or a boolean.
func (c *Compression) UnmarshalJSON(data []byte) error {
	switch text := string(bytes.Trim(data, `"`)); text {
	case "none", "0", "false", "null":
		*c = Uncompressed
	case "zlib", "1", "true":
		*c = Zlib
	default:
		return fault.UnknownCompression.Errorf("compression is %s, not none (0) or zlib (1)", quote(text))
	}
	return nil
}

// A PackedTransaction is a signed transaction as it is sent to a node.
type PackedTransaction struct {
	Signatures            []Signature `json:"signatures"`
	Compression           Compression `json:"compression"`
	PackedContextFreeData Bytes       `json:"packed_context_free_data"`
	PackedTransaction     Bytes       `json:"packed_trx"`
}

// Pack returns the form to send.
func (t SignedTransaction) Pack(c Compression) PackedTransaction {
	p := PackedTransaction{Signatures: nodejson.List(t.Signatures), Compression: c}
	p.PackedTransaction = c.deflate(t.Append(nil))
	if len(t.ContextFreeData) > 0 {
		p.PackedContextFreeData = c.deflate(appendList(nil, t.ContextFreeData, Bytes.Append))
	}
	return p
}

// Unpack inflates and decodes the transaction. Like a node, it ignores bytes
// after the end. The result may share memory with p.
func (p PackedTransaction) Unpack() (*SignedTransaction, error) {
	packed, err := p.Compression.inflate(p.PackedTransaction)
	if err != nil {
		return nil, fault.TxDecompression.Errorf("packed_trx: %w", err)
	}
	d := NewDecoder(packed)
	t := &SignedTransaction{Transaction: d.Transaction(), Signatures: p.Signatures}
	if d.Err() != nil {
		return nil, fault.PackedTransactionType.Errorf("packed_trx: %w", d.Err())
	}
	if len(p.PackedContextFreeData) == 0 {
		return t, nil
	}
	if packed, err = p.Compression.inflate(p.PackedContextFreeData); err != nil {
		return nil, fault.TxDecompression.Errorf("packed_context_free_data: %w", err)
	}
	if len(packed) == 0 {
		return t, nil
	}
	d = NewDecoder(packed)
	t.ContextFreeData = decodeList(d, 1, (*Decoder).Bytes)
	if d.Err() != nil {
		return nil, fault.PackedTransactionType.Errorf("packed_context_free_data: %w", d.Err())
	}
	return t, nil
}

// Append adds the binary form to b.
func (p PackedTransaction) Append(b []byte) []byte {
	b = append(appendList(b, p.Signatures, Signature.Append), byte(p.Compression))
	return p.PackedTransaction.Append(p.PackedContextFreeData.Append(b))
}

// PackedTransaction reads a packed transaction.
func (d *Decoder) PackedTransaction() PackedTransaction {
	return PackedTransaction{decodeList(d, 1+compactSize, (*Decoder).Signature), Compression(d.Uint8()), d.Bytes(), d.Bytes()}
}

func (c Compression) deflate(data []byte) []byte {
	if c != Zlib {
		return data
	}
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(data) // a bytes.Buffer does not fail
	_ = w.Close()
	return out.Bytes()
}

func (c Compression) inflate(data []byte) ([]byte, error) {
	if c == Uncompressed {
		return data, nil
	}
	if c != Zlib {
		return nil, fault.UnknownCompression.Errorf("compression is %d, not none (0) or zlib (1)", uint8(c))
	}
	r, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	out, err := io.ReadAll(io.LimitReader(r, limits.InflatedBytes+1))
	if len(out) > limits.InflatedBytes {
		return nil, fault.TxDecompression.Errorf("it inflates to more than the limit of %d bytes", limits.InflatedBytes)
	}
	return out, err
}
