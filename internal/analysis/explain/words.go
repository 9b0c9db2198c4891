package explain

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"
)

type unit struct {
	suffix  string
	seconds uint64
}

var units = [...]unit{{"w", 7 * 86400}, {"d", 86400}, {"h", 3600}, {"m", 60}, {"s", 1}}

// Duration writes whole seconds as [ParseDelay] reads them: "5s", "1h30m", "7d".
func Duration(d time.Duration) string {
	left := uint64(max(d, 0) / time.Second)
	if left == 0 {
		return "0s"
	}
	var b strings.Builder
	for _, u := range units[1:] {
		if left >= u.seconds {
			fmt.Fprintf(&b, "%d%s", left/u.seconds, u.suffix)
			left %= u.seconds
		}
	}
	return b.String()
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

// listed is how many items a sentence names before it only counts them.
const listed = 6

// series joins items as prose: "a", "a and b", "a, b and c".
func series(items []string, conjunction string) string {
	if len(items) > listed+1 {
		items = append(items[:listed:listed], fmt.Sprintf("%d more", len(items)-listed))
	}
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
}

func texts[T any](items []T, text func(T) string) []string {
	out := make([]string, len(items))
	for i, item := range items {
		out[i] = text(item)
	}
	return out
}

// all names every item: "a, b and c".
func all[T fmt.Stringer](items []T) string { return series(texts(items, T.String), "and") }

// plural picks the form that suits a count.
func plural(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

// capital starts a clause with a capital. It is for our own words, never for a name.
func capital(clause string) string {
	r, size := utf8.DecodeRuneInString(clause)
	return string(unicode.ToUpper(r)) + clause[size:]
}

// prose makes a sentence of an error's message, which may start with a name that must stay as it is.
func prose(message string) string {
	if first, _, _ := strings.Cut(message, " "); slices.Contains([]string{"the", "no", "permission", "context-free", "transaction", "signature"}, first) {
		message = capital(message)
	}
	return sentence(message)
}

// sentence ends a message with a full stop.
func sentence(message string) string {
	if message == "" || strings.ContainsAny(message[len(message)-1:], ".?") {
		return message
	}
	return message + "."
}
