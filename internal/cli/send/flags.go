package send

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/words"
)

// Flags are cleos's options for a command that makes a transaction. The zero
// value signs and sends, with the default expiration.
type Flags struct {
	Permissions []string // -p

	// The header, unless the transaction is already signed.
	Expiration  uint32 // seconds
	DelaySec    uint32
	ForceUnique bool
	RefBlock    string
	MaxCPUMS    uint8
	MaxNetBytes uint32
	KeepHeader  bool // others sign the same bytes, so none of those apply

	// What the guard shows, and what it knows. No flag sets these three.
	ShowAll  bool          // the whole rehearsal, and not only what it does to control
	Reviewed bool          // the proposal that it approves has just been shown
	Wrapper  antelope.Name // a wrap contract under another name than the usual

	Allow        Consents
	AllowLockout bool
	SkipSign     bool
	SignWith     string // a public key or a JSON array of them
	DropUnneeded bool   // remove signatures that the chain would call irrelevant
	Request      bool   // a wallet app signs, from a link
	Relay        string // where that app answers; without one, it also sends

	// What becomes of the transaction.
	Wait              Wait
	DontBroadcast     bool
	DryRun            bool
	ReadOnly          bool
	Compression       string
	OldRPC            bool
	OldSendRPC        bool
	FailureTrace      bool
	RetryIrreversible bool
	RetryBlocks       uint16

	// How the result is printed.
	JSON         bool
	JSONFile     string
	ReturnPacked bool
	UnpackData   bool
}

// How many seconds a transaction lasts, unless -x says.
const (
	defaultExpiration = 30
	travelExpiration  = limits.TransactionLifetimeSec // if it goes to other people, or to a wallet app
)

// Add defines the flags on cmd. The text says what -p defaults to, if anything.
func (f *Flags) Add(cmd *cobra.Command, defaultPermission string) {
	if defaultPermission != "" {
		defaultPermission = " (default " + defaultPermission + ")"
	}
	set := cmd.Flags()
	set.SortFlags = false
	set.StringArrayVarP(&f.Permissions, "permission", "p", nil, "authorize as `ACCOUNT[@PERMISSION]`; repeatable"+defaultPermission)
	set.BoolVarP(&f.JSON, "json", "j", false, "print the result as JSON")
	set.BoolVarP(&f.DontBroadcast, "dont-broadcast", "d", false, "print the transaction and do not send it")
	set.BoolVarP(&f.SkipSign, "skip-sign", "s", false, "do not sign")
	set.Uint32VarP(&f.Expiration, "expiration", "x", 0, "expire after this many `SECONDS` (default 30; with -d or --request, an hour)")
	set.BoolVarP(&f.ForceUnique, "force-unique", "f", false, "add a nonce, so that a repeat is not a duplicate")
	set.Uint32Var(&f.DelaySec, "delay-sec", 0, "run after this many `SECONDS`")
	set.BoolVar(&f.DryRun, "dry-run", false, "run it on the node, unsigned, and keep nothing")
	f.AddRequest(cmd)
	f.AddWait(cmd)
	f.AddGuard(cmd)
	set.StringVar(&f.SignWith, "sign-with", "", "sign with these public `KEYS`, one or a JSON array, in place of those needed")
	set.StringVar(&f.JSONFile, "json-file", "", "also save the result as JSON in `FILE`")
	set.BoolVar(&f.ReturnPacked, "return-packed", false, "with -d, print the packed form")
	set.BoolVar(&f.UnpackData, "unpack-action-data", false, "with -d, print actions' data as JSON")
	set.StringVarP(&f.RefBlock, "ref-block", "r", "", "refer to this `BLOCK`, by number or id (default the last irreversible one)")
	set.StringVar(&f.Compression, "compression", "", "`none` or zlib")
	set.Uint8Var(&f.MaxCPUMS, "max-cpu-usage-ms", 0, "fail rather than use more CPU than this many `MS`")
	set.Uint32Var(&f.MaxNetBytes, "max-net-usage", 0, "fail rather than use more NET than this many `BYTES`")

	// These choose among nodeos's endpoints, which topi otherwise does itself.
	set.BoolVar(&f.OldRPC, "use-old-rpc", false, "")
	set.BoolVar(&f.OldSendRPC, "use-old-send-rpc", false, "")
	set.BoolVarP(&f.FailureTrace, "return-failure-trace", "t", false, "")
	set.BoolVar(&f.RetryIrreversible, "retry-irreversible", false, "")
	set.Uint16Var(&f.RetryBlocks, "retry-num-blocks", 0, "")
	for _, name := range []string{"use-old-rpc", "use-old-send-rpc", "return-failure-trace", "retry-irreversible", "retry-num-blocks"} {
		_ = set.MarkHidden(name)
	}
	// cleos gives these two a value: "-t false".
	set.Lookup("return-failure-trace").NoOptDefVal, set.Lookup("retry-irreversible").NoOptDefVal = "", ""

	_ = cmd.RegisterFlagCompletionFunc("compression", cobra.FixedCompletions([]string{"none", "zlib"}, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("permission", func(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return CompleteLevel(cmd, typed), cobra.ShellCompDirectiveNoFileComp
	})
}

const skipDependants = "skip-dependants"

// AddGuard defines the guard's flags alone. --allow also takes the other kinds.
func (f *Flags) AddGuard(cmd *cobra.Command, others ...impact.Kind) {
	f.Allow.Add(cmd, others...)
	cmd.Flags().BoolVar(&f.AllowLockout, "allow-lockout", false, "go on although this could lock someone out, or could not be checked")
	cmd.Flags().Bool(skipDependants, false, "have the guard check the edited accounts, and not search for those that depend on them")
}

// OnlyPrints reports whether the transaction is neither signed nor sent, so that
// it may be for an account that an earlier one is yet to create.
func (f *Flags) OnlyPrints() bool { return f.SkipSign && f.DontBroadcast }

// Authorization returns the levels given with -p, or else the actor's active
// permission. With neither it returns none.
func (f *Flags) Authorization(actor antelope.Name) ([]antelope.Level, error) {
	levels, err := words.ParseLevels(f.Permissions)
	if err != nil {
		return nil, fmt.Errorf("-p: %w", err)
	}
	if levels == nil && actor != 0 {
		levels = []antelope.Level{{Actor: actor, Permission: antelope.Active}}
	}
	return levels, nil
}

// nodeRetries reports whether the node is asked to hold its answer until the transaction is in a block.
func (f *Flags) nodeRetries() bool { return f.RetryIrreversible || f.RetryBlocks > 0 }

func (f *Flags) compression() (antelope.Compression, error) {
	switch strings.ToLower(f.Compression) {
	case "", "none":
		return antelope.Uncompressed, nil
	case "zlib":
		return antelope.Zlib, nil
	}
	return 0, fmt.Errorf("--compression is none or zlib, not %q", f.Compression)
}
