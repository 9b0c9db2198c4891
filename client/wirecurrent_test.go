package client_test

import (
	"encoding/json"
	"testing"

	"github.com/topi-auth/topi/client"
)

func TestReceiptsOfBothShapes(t *testing.T) {
	for text, want := range map[string]client.Receipt{
		`"status":"delayed","cpu_usage_us":7,"net_usage_words":12`: {Status: "delayed", CPUUsageUS: 7, NetUsageWords: 12},
		`"cpu_usage_us":[120,30]`:                                  {Status: "executed", CPUUsageUS: 150},
		`"cpu_usage_us":[4294967295,2]`:                            {Status: "executed", CPUUsageUS: 1<<32 - 1},
	} {
		var got client.Receipt
		if err := json.Unmarshal([]byte("{"+text+"}"), &got); got != want || err != nil {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
		var entry client.BlockTransaction
		err := json.Unmarshal([]byte("{"+text+`,"trx":{"packed_trx":"00"}}`), &entry)
		if entry.Receipt != want || entry.Packed == nil || err != nil {
			t.Errorf("%s in a block: got %+v, %v", text, entry, err)
		}
	}
	if json.Unmarshal([]byte(`{"cpu_usage_us":["soon"]}`), new(client.Receipt)) == nil {
		t.Error("a list of words was read as CPU times")
	}
}
