package nodejson

import (
	"encoding/base64"
	"strings"
)

// A Blob is base64, which nodes up to Leap 4 end with one "=" too many.
type Blob []byte

// UnmarshalText takes any padding.
func (b *Blob) UnmarshalText(text []byte) (err error) {
	*b, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(string(text), "="))
	return err
}
