package replay

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
)

// HeldBack lists the recordings that topi is known to differ from. For each
// name it has the line of the first difference, so the steps before that are
// still checked. The nil list holds nothing back.
type HeldBack map[string]int

// LoadHeldBack reads lines of a name, a line number and a reason. A line may
// also be blank, or a comment that starts with #.
func LoadHeldBack(path string) (HeldBack, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	list := HeldBack{}
	for i, entry := range strings.Split(string(text), "\n") {
		err := list.add(strings.Fields(entry))
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
	}
	return list, nil
}

func (h HeldBack) add(words []string) error {
	if len(words) == 0 || strings.HasPrefix(words[0], "#") {
		return nil
	}
	if len(words) < 3 {
		return errors.New("an entry is a name, a line number and a reason")
	}
	name := words[0]
	line, err := strconv.Atoi(words[1])
	if err != nil || line < 1 {
		return fmt.Errorf("%q is not a line number", words[1])
	}
	if h[name] != 0 {
		return fmt.Errorf("%s is listed twice", name)
	}
	h[name] = line
	return nil
}

// Judge takes the outcome of playing a whole recording, and returns an error
// unless it is as listed: a pass, or a [Difference] at the listed line.
func (h HeldBack) Judge(name string, outcome error) (held bool, err error) {
	line, listed := h[name]
	if !listed {
		return false, outcome
	}
	if outcome == nil {
		return false, errors.New("it passes, so it must no longer be held back")
	}
	difference, differs := errors.AsType[*Difference](outcome)
	if !differs || difference.Place.Line != line {
		return false, fmt.Errorf("it is held back for a difference at line %d, but: %w", line, outcome)
	}
	return true, nil
}
