package send

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/words"
)

// Consents is the value of --allow.
type Consents struct {
	Given []impact.Consent
	kinds []impact.Kind
}

// Add defines --allow, which takes the kinds of lock-out and these others.
func (c *Consents) Add(cmd *cobra.Command, others ...impact.Kind) {
	c.kinds = slices.Concat(impact.LockoutKinds, others)
	cmd.Flags().Var(c, "allow", "consent to one `KIND[:ACCOUNT]` of thing that would stop it, such as wallet-loses-owner:alice; repeatable")
	kinds := words.Each(c.kinds, func(k impact.Kind) string { return string(k) })
	_ = cmd.RegisterFlagCompletionFunc("allow", cobra.FixedCompletions(kinds, cobra.ShellCompDirectiveNoFileComp))
}

// Set takes one use of the flag.
func (c *Consents) Set(list string) error {
	texts := words.Split(list)
	if len(texts) == 0 {
		return errors.New("it names nothing to allow")
	}
	for _, text := range texts {
		consent, err := impact.ParseConsent(text, c.kinds)
		if err != nil {
			return err
		}
		c.Given = append(c.Given, consent)
	}
	return nil
}

// Type names the flag's type.
func (*Consents) Type() string { return "strings" }

// String returns the flags as they would be given again.
func (c *Consents) String() string { return spellConsents(c.Given) }

// Cover reports whether what is needed has been given.
func (c *Consents) Cover(needed impact.Consent) bool {
	return slices.ContainsFunc(c.Given, func(given impact.Consent) bool { return given.Covers(needed) })
}

// NoteUnneeded tells the user of each consent that covers nothing of what is needed.
func (s *Session) NoteUnneeded(given, needed []impact.Consent) {
	for _, c := range given {
		if !slices.ContainsFunc(needed, c.Covers) {
			s.Notef("note: --allow %s was not needed.", c)
		}
	}
}

// AllowFlags returns the flags that give what is needed.
func AllowFlags(needed []impact.Consent) string { return spellConsents(impact.Fewest(needed)) }

func spellConsents(list []impact.Consent) string {
	return strings.Join(words.Each(list, func(c impact.Consent) string { return "--allow " + c.String() }), " ")
}
