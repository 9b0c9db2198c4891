package remote

import "testing"

func TestStartIn(t *testing.T) {
	for version, want := range map[string]string{
		"topi-v1.1.0 [spring bare 4,SYS] (eosio no-delays)": "[spring bare 4,SYS]",
		"topi-dev [leap 4,EOS] (eosio)":                     "[leap 4,EOS]",
		"topi-v1.0.0 (eosio)":                               "",
		"v1.2.2 [leap 4,EOS]":                               "",
	} {
		if got := startIn(version); (got == nil) != (want == "") || got != nil && got.String() != want {
			t.Errorf("%s gives %v", version, got)
		}
	}
}

func FuzzStartIn(f *testing.F) {
	f.Add("topi [spring bare 4,SYS] (eosio)")
	f.Fuzz(func(t *testing.T, version string) {
		if start := startIn(version); start != nil && *startIn("topi " + start.String()) != *start {
			t.Errorf("%q does not survive being written", version)
		}
	})
}
