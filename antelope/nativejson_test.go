package antelope_test

import (
	"encoding/json"
	"testing"

	"github.com/topi-auth/topi/antelope"
)

func TestNativeJSONLosesNoField(t *testing.T) {
	read := func(name, data string) (a antelope.Action, err error) {
		err = json.Unmarshal([]byte(`{"account":"eosio","name":"`+name+`","data":{"account":"a",`+data+`}}`), &a)
		return a, err
	}
	for name, data := range map[string]string{
		"updateauth": `"permission":"b","parent":"c","auth":{"threshold":1}`,
		"deleteauth": `"permission":"b"`,
		"linkauth":   `"code":"b","type":"c","requirement":"d"`,
		"unlinkauth": `"code":"b","type":"c"`,
	} {
		plain := must(read(name, data)).Data.String()
		if got := must(read(name, data+`,"authorized_by":"active"`)).Data.String(); got != plain+"00000000a8ed3232" {
			t.Errorf("%s: %s", name, got)
		}
		if got := must(read(name, data+`,"authorized_by":null`)).Data.String(); got != plain {
			t.Errorf("%s with null: %s", name, got)
		}
		_, err := read(name, data+`,"authorised_by":"active"`)
		wantError(t, err, `no field "authorised_by"`)
	}
	_, err := read("setabi", `"abi":"","authorized_by":"active"`)
	wantError(t, err, `no field "authorized_by"`)
}
