package client

import (
	"fmt"
	"strconv"
	"strings"
)

// An Int is an integer that nodes write as a number when it is small and as a
// string when it is large.
type Int int64

// UnmarshalJSON reads either spelling.
func (n *Int) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	v, err := strconv.ParseInt(strings.Trim(string(text), `"`), 10, 64)
	if err != nil {
		return fmt.Errorf("%.40q is not a 64-bit integer", text)
	}
	*n = Int(v)
	return nil
}
