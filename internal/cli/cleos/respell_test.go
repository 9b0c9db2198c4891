package cleos_test

import (
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/cli/cleos"
	"github.com/topi-auth/topi/internal/cli/connect"
)

func respell(line string) string {
	root := &cobra.Command{Use: "topi"}
	connect.AddHeaderFlag(root)
	root.AddCommand(append(cleos.Commands(), &cobra.Command{Use: "who"})...)
	return strings.Join(cleos.Respell(root, strings.Fields(line), io.Discard), " ")
}

func TestRespell(t *testing.T) {
	for line, want := range map[string]string{
		"-r A:b --wallet-url x -u y get info":   "get info --header=A:b --wallet-url=x --url=y",
		"wallet unlock --password":              "wallet unlock --password=",
		"wallet remove_key --password -n ci K":  "wallet remove_key --password= -n ci K",
		"sign t.json -k -c eos":                 "sign t.json --private-key=- -c eos",
		"get block --header 5":                  "get block --header-only 5",
		"push action a b c -du -p x y":          "push action a b c -d --unpack-action-data -p x --permission y",
		"push transaction t --signature S T -d": "push transaction t --signature S --signature T -d",

		// These mean something already.
		"wallet unlock --password -secret": "",
		"sign t.json -k -":                 "",
		"get block 5 --header A:b":         "",
		"transfer a b 1 -p a memo":         "",
		"transfer a b 1 -d -u http://x":    "",
		"transfer a b 1 -u -p a":           "",
		"transfer -d -- a b 1 -u":          "",
		"-n who alice":                     "",
		"-v":                               "",
	} {
		if want == "" {
			want = line
		}
		if got := respell(line); got != want {
			t.Errorf("%s became %s, want %s", line, got, want)
		}
	}
}

func FuzzRespell(f *testing.F) {
	f.Add("-n -u x push action a b c -sdu -p x y -- z")
	f.Add("wallet unlock --password -\u00e9")
	f.Fuzz(func(t *testing.T, line string) {
		if strings.HasPrefix(line, "who ") && respell(line) != strings.Join(strings.Fields(line), " ") {
			t.Errorf("%q is no command of cleos's, and was changed", line)
		}
		respell(line)
	})
}
