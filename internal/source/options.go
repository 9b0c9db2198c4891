package source

import (
	"strings"

	"github.com/topi-auth/topi/antelope"
)

// A topi server also names its chain's options in get_info's full version
// string, for clients behind a proxy that lets only /v1/chain through.
const (
	parentsSatisfyWord = "parents-satisfy"
	noDelaysWord       = "no-delays"
)

// FullVersion adds the chain's options to a version: "topi-v1.0.0 (wire no-delays)".
func (c Chain) FullVersion(version string) string {
	words := c.Dialect.String()
	if c.ParentsSatisfy {
		words += " " + parentsSatisfyWord
	}
	if c.NoDelays {
		words += " " + noDelaysWord
	}
	return version + " (" + words + ")"
}

// optionsIn reads what [Chain.FullVersion] wrote. It reports false for any
// other text, and for an option that this version does not know.
func optionsIn(fullVersion string) (c Chain, ok bool) {
	_, list, _ := strings.Cut(fullVersion, " (")
	list, closed := strings.CutSuffix(list, ")")
	dialect, options, _ := strings.Cut(list, " ")
	var err error
	if c.Dialect, err = antelope.ParseDialect(dialect); err != nil || !closed {
		return Chain{}, false
	}
	for word := range strings.FieldsSeq(options) {
		switch word {
		case parentsSatisfyWord:
			c.ParentsSatisfy = true
		case noDelaysWord:
			c.NoDelays = true
		default:
			return Chain{}, false
		}
	}
	return c, true
}
