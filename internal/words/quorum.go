package words

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/topi-auth/topi/antelope"
)

// quorum matches the threshold, the count if there is one, and the list.
var quorum = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?is)^(?:any\s+)?(\d+)[\s-]*(?:(?:out[\s-]+)?of|/)(?:[\s-]*(\d+))?(?:\s+(?:these|the\s+following))?([\s:,(\[].*)?$`)
})

// plain replaces the spaces and hyphens of word processors.
func plain(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == '\u200b' || r == '\ufeff':
			return -1
		case unicode.IsSpace(r) && r != '\n':
			return ' '
		case unicode.Is(unicode.Dash, r):
			return '-'
		}
		return r
	}, text))
}

// IsQuorum reports whether text starts as what [ParseQuorum] reads.
func IsQuorum(text string) bool { return quorum().MatchString(plain(text)) }

// ParseQuorum reads an authority whose members each have a weight of 1, as in
// "2 of alice, bob and carol" or "2-of-3: alice bob carol". A member is a wait such as
// "wait 24h", or a word that member reads. The authority is sorted and valid.
func ParseQuorum(text string, member func(word string) (Member, error)) (antelope.Authority, error) {
	var none antelope.Authority
	parts := quorum().FindStringSubmatch(plain(text))
	if parts == nil {
		return none, errors.New(`expected M of N, as in "2 of alice, bob, carol"`)
	}
	needed, count, list := parts[1], parts[2], parts[3]
	if count != "" {
		list = strings.TrimPrefix(list, ",")
	}
	items, err := splitMembers(list)
	if err != nil {
		return none, err
	}
	listed := Count(len(items), "member") + " " + Plural(len(items), "is", "are") + " listed"
	if n, _ := strconv.Atoi(count); count != "" && n != len(items) {
		return none, fmt.Errorf("it says %.10s of %.13s, but %s", needed, count, listed)
	}
	threshold, err := strconv.ParseUint(needed, 10, 32)
	if err != nil || threshold > uint64(len(items)) {
		return none, fmt.Errorf("it needs %.10s to sign, but only %s", needed, listed)
	}

	factors := make([]Factor, len(items))
	places := make(map[Member]int, len(items))
	for i, item := range items {
		m, err := readMember(item, member)
		if err != nil {
			return none, fmt.Errorf("member %d: %w", i+1, err)
		}
		if first, repeated := places[m]; repeated {
			return none, fmt.Errorf("members %d and %d are the same, %s, which can count only once", first+1, i+1, item)
		}
		places[m], factors[i] = i, Factor{m, 1}
	}
	a := Authority(uint32(threshold), factors)
	return a, a.Validate()
}

var (
	// separator ends a member. A line end after a comma is part of it.
	separator = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[,;]\s*|\n\s*`) })
	bullet    = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[-*•] +`) })
)

// splitMembers takes spaces for separators only in a list that has no others. So
// "alice owner, bob" is not three accounts. A gap may be a variable that was not set.
func splitMembers(list string) (members []string, _ error) {
	list = strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(list), ":"))
	if last := len(list) - 1; last > 0 && (list[0] == '(' && list[last] == ')' || list[0] == '[' && list[last] == ']') {
		list = strings.TrimSpace(list[1:last])
	}
	if list == "" {
		return nil, errors.New(`it lists no members; name them, as in "2 of alice, bob, carol"`)
	}
	pieces := separator().Split(list, -1)
	for i, piece := range pieces {
		fields := strings.Fields(bullet().ReplaceAllString(piece, ""))
		if i > 0 && len(fields) > 0 && isConjunction(fields[0]) {
			fields = fields[1:]
		}
		for more := true; more; {
			end := slices.IndexFunc(fields, isConjunction)
			if more = end >= 0; !more {
				end = len(fields)
			}
			switch group := fields[:end]; {
			case len(group) == 0:
				return nil, fmt.Errorf("member %d is empty", len(members)+1)
			case len(pieces) > 1:
				members = append(members, strings.Join(group, " "))
			default:
				members = append(members, apartBySpaces(group)...)
			}
			fields = fields[min(end+1, len(fields)):]
		}
	}
	return members, nil
}

func isConjunction(word string) bool {
	return strings.EqualFold(word, "and") || strings.EqualFold(word, "or") || word == "&"
}

// apartBySpaces keeps a wait together with its length, which is all that follows it.
func apartBySpaces(fields []string) []string {
	wait := slices.IndexFunc(fields, func(word string) bool { return strings.EqualFold(word, "wait") })
	if wait < 0 {
		return fields
	}
	return append(fields[:wait:wait], strings.Join(fields[wait:], " "))
}

func readMember(text string, member func(string) (Member, error)) (Member, error) {
	if wait, isWait, err := ParseWait(text); isWait {
		return wait, err
	}
	switch {
	case strings.Contains(text, " "):
		return Member{}, errors.New("it is more than one word; put a comma between members, and write a permission as alice@owner")
	case strings.Trim(text, "0123456789") == "":
		return Member{}, fmt.Errorf("%.13s is a number, and members have no weights here; for an account of that name, write %.13s@active", text, text)
	}
	return member(text)
}

// ParseWait reads a member such as "wait 24h", if text starts with that word.
func ParseWait(text string) (m Member, isWait bool, err error) {
	word, length, cut := strings.Cut(text, " ")
	if !cut || !strings.EqualFold(word, "wait") {
		return Member{}, false, nil
	}
	wait, err := ParseDelay(length)
	if err == nil && wait == 0 {
		err = errors.New("a wait must be 1 s or longer")
	}
	return Member{WaitSec: uint32(wait / time.Second)}, true, err
}
