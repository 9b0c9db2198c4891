package send

import (
	"context"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
)

// completionTimeout keeps a slow node from holding up the Tab key.
const completionTimeout = 2 * time.Second

// Complete returns the words from list that start with typed. It says nothing
// if the node does not answer soon.
func Complete(cmd *cobra.Command, typed string, list func(*Session) []string) (words []string) {
	ctx, cancel := context.WithTimeout(context.Background(), completionTimeout)
	defer cancel()
	cmd.SetContext(ctx)
	if s, err := Connect(cmd); err == nil {
		for _, word := range list(s) {
			if strings.HasPrefix(word, typed) {
				words = append(words, word)
			}
		}
	}
	return words
}

// AccountNames lists some accounts from prefix on. Only a topi server can.
func (s *Session) AccountNames(prefix string) (words []string) {
	start, err := antelope.ParseName(strings.TrimRight(prefix, "."))
	if err != nil {
		return nil
	}
	if src, err := s.Source(); err == nil {
		names, _ := src.Names(start, 200)
		for _, name := range names {
			words = append(words, name.String())
		}
	}
	return words
}

// PermissionNames lists an account's permissions, each after prefix.
func (s *Session) PermissionNames(account, prefix string) (words []string) {
	name, _ := antelope.ParseName(account)
	if a, err := s.Client.Account(s.Context(), name); err == nil {
		for _, p := range a.Permissions {
			words = append(words, prefix+p.Name.String())
		}
	}
	return words
}

// CompleteLevel completes an account and then, after "@", its permission.
func CompleteLevel(cmd *cobra.Command, typed string) []string {
	return Complete(cmd, typed, func(s *Session) []string {
		if actor, _, ok := strings.Cut(typed, "@"); ok {
			return s.PermissionNames(actor, actor+"@")
		}
		return s.AccountNames(typed)
	})
}
