package cases

import (
	"errors"
	"fmt"
	"slices"
)

// longestSleep, in seconds, is far beyond what a case has reason to wait.
const longestSleep = 600

// check refuses a step that cannot be played, or that would check nothing.
func (s Step) check(labelled Labelled) error {
	isPause := s.Sleep != 0
	isCall := s.Call != "" || s.Body != nil
	isTransaction := s.Transaction != nil
	switch {
	case isPause && !isCall && !isTransaction:
		return s.checkPause()
	case isCall == isTransaction || isPause:
		return errors.New("a step is one of sleep, call and push")
	case s.Want == nil || s.Want.Refused == (s.Want.Status != 0):
		return errors.New("want must give either http or refused")
	case isTransaction:
		return s.Transaction.check(labelled)
	case s.Call == "" || s.Body == nil:
		return errors.New("call and body go together")
	}
	return nil
}

func (s Step) checkPause() error {
	if s.Sleep < 0 || s.Sleep > longestSleep {
		return fmt.Errorf("sleep is %v, not between 0 and %d seconds", s.Sleep, longestSleep)
	}
	if s.Want != nil {
		return errors.New("a sleep has no answer to want")
	}
	return nil
}

func (t *Transaction) check(labelled Labelled) error {
	if t.Spoil != "" && t.Spoil != SpoilRefBlock && t.Spoil != SpoilChainID {
		return fmt.Errorf("spoil is %q, not %s or %s", t.Spoil, SpoilRefBlock, SpoilChainID)
	}
	if t.Resend != "" {
		return t.checkResend(labelled)
	}
	if t.Actions == nil {
		return errors.New("a transaction needs push or resend")
	}
	for _, key := range t.Keys {
		if key.IsZero() {
			return errors.New("sign holds a null")
		}
	}
	_, err := labelled.Resolve(slices.Concat(t.Actions, t.ContextFree))
	return err
}

func (t *Transaction) checkResend(labelled Labelled) error {
	items := len(t.Actions) + len(t.ContextFree) + len(t.ContextFreeData) + len(t.Extensions) + len(t.Keys)
	if items > 0 || t.DelaySec != 0 || t.ExpireIn != 0 || t.Spoil != "" {
		return errors.New("a transaction that is sent again cannot be changed")
	}
	_, err := labelled.Find(t.Resend)
	return err
}
