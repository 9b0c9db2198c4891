package testkit

import "flag"

// SeedRapid makes a package's property tests repeatable. Call it from an init
// function; -rapid.seed on the command line still wins.
func SeedRapid() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic("testkit: the test does not import rapid: " + err.Error())
		}
	}
}
