package producers

import (
	"encoding/base64"
	"fmt"
	"strings"
)

// ParseBLSKey reads what [BLSKey.String] writes.
func ParseBLSKey(text string) (BLSKey, error) {
	raw, _ := base64.RawURLEncoding.DecodeString(strings.TrimPrefix(text, "PUB_BLS_")) // the comparison below finds every fault
	key := BLSKey(raw[:min(len(raw), blsKeyBytes)])
	if len(key) != blsKeyBytes || key.String() != text {
		return "", fmt.Errorf("%.40q is not a BLS key", text)
	}
	return key, nil
}
