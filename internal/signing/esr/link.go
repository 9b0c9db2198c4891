package esr

import (
	"bytes"
	"compress/flate"
	"encoding/base64"
	"errors"
	"fmt"
	"io"

	"github.com/topi-auth/topi/internal/limits"
)

// deflated is the header's bit for a compressed payload. The others are the version.
const deflated = 0x80

var (
	errCutShort = errors.New("it is cut short or has a wrong character")
	errTrailing = errors.New("something that is no part of it follows its end")
	errTooLarge = fmt.Errorf("it is larger than the limit of %d MiB", limits.SigningRequestBytes>>20)
)

// Link returns the request as wallets open it. It has no slashes after the
// scheme, since what followed them would be taken for a host and put in lower case.
func (r *Request) Link() string {
	payload := r.appendPayload(nil)
	if r.IsSigned() {
		payload = r.MakerSignature.Append(r.Maker.Append(payload))
	}
	small := bytes.NewBuffer([]byte{r.Version | deflated})
	w, _ := flate.NewWriter(small, flate.BestCompression) // the level is valid, and a buffer takes every write
	_, _ = w.Write(payload)
	_ = w.Close()
	data := small.Bytes()
	if len(data) > len(payload) {
		data = append([]byte{r.Version}, payload...)
	}
	return "esr:" + base64.RawURLEncoding.EncodeToString(data)
}

// decode reads what follows a link's scheme.
func decode(text string) (*Request, error) {
	if base64.RawURLEncoding.DecodedLen(len(text)) > limits.SigningRequestBytes {
		return nil, errTooLarge
	}
	data, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || len(data) == 0 {
		return nil, errCutShort
	}
	version, payload := data[0]&^deflated, data[1:]
	if version != 2 && version != 3 {
		return nil, fmt.Errorf("it is of version %d, and wallets read only versions 2 and 3", version)
	}
	if data[0]&deflated != 0 {
		if payload, err = inflate(payload); err != nil {
			return nil, err
		}
	}
	return readPayload(version, payload)
}

func inflate(data []byte) ([]byte, error) {
	rest := bytes.NewReader(data)
	payload, err := io.ReadAll(io.LimitReader(flate.NewReader(rest), limits.SigningRequestBytes+1))
	switch {
	case len(payload) > limits.SigningRequestBytes:
		return nil, errTooLarge
	case err != nil:
		return nil, errCutShort
	case rest.Len() > 0:
		return nil, errTrailing
	}
	return payload, nil
}
