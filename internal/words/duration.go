package words

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

type unit struct {
	suffix  string
	seconds uint64
}

var units = [...]unit{{"w", 7 * 86400}, {"d", 86400}, {"h", 3600}, {"m", 60}, {"s", 1}}

// Duration writes whole seconds as [ParseDelay] reads them: "5s", "1h30m", "7d".
func Duration(d time.Duration) string {
	left := uint64(max(d, 0) / time.Second)
	var b strings.Builder
	for _, u := range units[1:] {
		if left >= u.seconds {
			fmt.Fprintf(&b, "%d%s", left/u.seconds, u.suffix)
			left %= u.seconds
		}
	}
	return cmp.Or(b.String(), "0s")
}

var delayPart = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(\d+(?:\.\d+)?)\s*(w(?:eeks?)?|d(?:ays?)?|h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?)\s*`)
})

// ParseDelay reads a number of seconds, or a span such as "90s", "1h30m" or "7 days".
func ParseDelay(text string) (time.Duration, error) {
	rest := strings.ToLower(strings.TrimSpace(text))
	if rest != "" && strings.Trim(rest, "0123456789") == "" {
		rest += "s"
	}
	var seconds float64
	for first := true; first || rest != ""; first = false {
		part := delayPart().FindStringSubmatch(rest)
		if part == nil {
			return 0, errors.New("a delay is a number of seconds, or a span such as 90s, 1h30m or 7d")
		}
		n, _ := strconv.ParseFloat(part[1], 64) // too many digits give infinity, which is refused below
		for _, u := range units {
			if u.suffix == part[2][:1] {
				seconds += n * float64(u.seconds)
			}
		}
		rest = rest[len(part[0]):]
	}
	whole := math.Round(seconds)
	if whole > math.MaxUint32 || math.Abs(whole-seconds) > 1e-6 {
		return 0, fmt.Errorf("a delay is a whole number of seconds, up to %d", uint32(math.MaxUint32))
	}
	return time.Duration(whole) * time.Second, nil
}

// Seconds is [Duration] for a wait or a delay as the chain holds it.
func Seconds(n uint32) string { return Duration(time.Duration(n) * time.Second) }
