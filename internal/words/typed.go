package words

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/topi-auth/topi/antelope"
)

// Split separates lists that were typed with commas or spaces between their items.
func Split(lists ...string) []string {
	return strings.Fields(strings.ReplaceAll(strings.Join(lists, " "), ",", " "))
}

// ParseNames reads lists of accounts.
func ParseNames(lists []string) ([]antelope.Name, error) {
	return parseEach(lists, func(text string) (antelope.Name, error) {
		if actor, _, isLevel := strings.Cut(text, "@"); isLevel {
			return 0, fmt.Errorf("%.30q is not an account: name a whole account, such as %.13s", text, cmp.Or(actor, "alice"))
		}
		return antelope.ParseName(text)
	})
}

// ParseLevels reads lists of what [ParseLevel] reads.
func ParseLevels(lists []string) ([]antelope.Level, error) { return parseEach(lists, ParseLevel) }

// parseEach refuses lists that were given and hold nothing, as from a variable
// that is not set: to the caller, none may mean all.
func parseEach[T any](lists []string, parse func(string) (T, error)) ([]T, error) {
	var values []T
	for _, text := range Split(lists...) {
		value, err := parse(text)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	if len(lists) > 0 && len(values) == 0 {
		return nil, errors.New("expected an account, found nothing")
	}
	return values, nil
}

// ParseLevel reads "alice@active". An account alone stands for its active permission, as in cleos.
func ParseLevel(text string) (antelope.Level, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return antelope.Level{}, errors.New("expected a permission such as alice@active, found nothing")
	}
	if !strings.Contains(text, "@") {
		text += "@active"
	}
	return antelope.ParseLevel(text)
}

// ResemblesKey reports whether text is meant as a key, though it may be mistyped. No name or path resembles one.
func ResemblesKey(text string) bool {
	const shortest = len("EOS1111111111111111111111111111111114T1Anm") // the key of zeros
	text = strings.TrimSpace(text)
	return (len(text) >= shortest || strings.HasPrefix(text, "PUB_")) && !strings.ContainsAny(text, `./\@:,; {[`)
}

// ParseMember reads a public key, or what [ParseLevel] reads.
func ParseMember(text string) (m Member, err error) {
	if ResemblesKey(text) {
		m.Key, err = antelope.ParsePublicKey(text)
	} else {
		m.Level, err = ParseLevel(text)
	}
	return m, err
}

// Target spells what a link applies to: "contract::action", or "contract::*" if action is empty.
func Target(contract, action antelope.Name) string {
	return contract.String() + "::" + cmp.Or(action.String(), "*")
}

// ErrTarget and ErrAction say that a text has the wrong form, whatever its names.
var (
	ErrTarget = errors.New("expected CONTRACT::ACTION, or CONTRACT::* for a whole contract")
	ErrAction = errors.New("write the action as CONTRACT::ACTION, such as eosio.token::transfer")
)

// ParseTarget reads what [Target] writes. A contract alone stands for all of it.
func ParseTarget(text string) (contract, action antelope.Name, err error) {
	before, after, cut := strings.Cut(text, "::")
	before, after = strings.TrimSpace(before), strings.TrimSpace(after)
	if before == "" || cut && after == "" || strings.Contains(before, ":") {
		return 0, 0, ErrTarget
	}
	contract, err = antelope.ParseName(before)
	if err == nil && after != "*" {
		action, err = antelope.ParseName(after)
	}
	return contract, action, err
}

// ParseAction reads "contract::action".
func ParseAction(text string) (contract, action antelope.Name, err error) {
	contract, action, err = ParseTarget(text)
	switch {
	case errors.Is(err, ErrTarget), err == nil && action == 0:
		return 0, 0, ErrAction
	case err != nil:
		return 0, 0, fmt.Errorf("action: %w", err)
	}
	return contract, action, nil
}
