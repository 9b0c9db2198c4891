package question

import (
	"encoding/json"
	"fmt"
)

// headerFields are the numbers and the time in a transaction's JSON.
var headerFields = []string{"expiration", "ref_block_num", "ref_block_prefix", "max_net_usage_words", "max_cpu_usage_ms", "delay_sec"}

// refuseNulls refuses a header field that is null. A node reads such a number as 0, and so does
// package antelope. But JavaScript writes null for one that it failed to compute, and 0 is then wrong.
func refuseNulls(text []byte) error {
	const wrappers = 2 // as in {"trx": {"transaction": …}}
	for range wrappers + 1 {
		var members map[string]json.RawMessage
		if json.Unmarshal(text, &members) != nil {
			break // the transaction's own reader says what is wrong
		}
		for _, field := range headerFields {
			if string(members[field]) == "null" {
				return fmt.Errorf("%q is null, as when a program has failed to compute it; give its value, or leave the field out", field)
			}
		}
		if text = members["transaction"]; text == nil {
			text = members["trx"]
		}
	}
	return nil
}
