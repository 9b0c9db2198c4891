package remote

import (
	"fmt"
	"regexp"
	"sync"

	"github.com/topi-auth/topi/antelope"
)

// Start is how a topi's chain was started. A topi tells its forks in get_info's
// full version string, so that the reply keeps nodeos's fields.
type Start struct {
	Bare, LikeSpring bool
	CoreSymbol       antelope.Symbol
}

// String gives it as it follows the version, such as "[spring bare 4,SYS]".
func (s Start) String() string {
	like := "leap"
	if s.LikeSpring {
		like = "spring"
	}
	if s.Bare {
		like += " bare"
	}
	return fmt.Sprintf("[%s %s]", like, s.CoreSymbol)
}

var startText = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\S*topi\S* \[(leap|spring)( bare)? (\S+)\]`) })

// startIn returns nil for the version of any other node.
func startIn(fullVersion string) *Start {
	parts := startText().FindStringSubmatch(fullVersion)
	if parts == nil {
		return nil
	}
	symbol, err := antelope.ParseSymbol(parts[3])
	if err != nil {
		return nil
	}
	return &Start{Bare: parts[2] != "", LikeSpring: parts[1] == "spring", CoreSymbol: symbol}
}
