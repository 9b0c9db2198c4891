package report

import (
	"encoding/hex"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/impact"
	"github.com/topi-auth/topi/internal/rehearsal"
	"github.com/topi-auth/topi/internal/source/actiondata"
	"github.com/topi-auth/topi/internal/words"
)

// This file words a rehearsal, for the terminal and the page alike. What it
// returns may hold a contract's text, which each must make safe in its own way.

// A Tone says how a sentence is to be marked.
type Tone string

// The tones.
const (
	Plain  Tone = "plain" // never marked as good, since what runs may still do harm
	Grave  Tone = "grave" // it changes control
	Bad    Tone = "bad"
	Unsure Tone = "unsure"
)

// A Verdict is the outcome of a transaction or of a later one, and the gist of its changes.
type Verdict struct {
	Tone                  Tone
	Outcome, Gist, Advice string
	// Quotes is set if Outcome gives a failure, which may be in a contract's words.
	Quotes bool
}

// String gives the outcome and the gist.
func (v Verdict) String() string { return strings.TrimSpace(v.Outcome + " " + v.Gist) }

// Verdicts has one for the report's own result and one for each later one, each
// followed by those on the invariants that do not hold.
func Verdicts(r *rehearsal.Report) []Verdict {
	own := verdict("it", "Once authorized, it runs.", &r.Result)
	all := append([]Verdict{own}, invariantVerdicts("it", &r.Result)...)
	for _, l := range r.Later {
		all = append(all, verdict(LaterName(l), "Then "+LaterName(l)+" can run.", &l.Result))
		all = append(all, invariantVerdicts(LaterName(l), &l.Result)...)
	}
	for _, text := range r.Unexpected {
		all = append(all, Verdict{Tone: Bad, Outcome: text})
	}
	for _, risk := range r.Risks {
		if risk.Kind == rehearsal.Refunded {
			all = append(all, Verdict{Tone: Grave, Outcome: risk.Message})
		}
	}
	if len(r.Guesses) > 0 {
		all = append(all, Verdict{Tone: Unsure, Outcome: "The run rests on " + words.Plural(len(r.Guesses), "a guess.", "guesses."), Gist: strings.Join(r.Guesses, " ")})
	}
	// What it leads to is part of its verdict.
	if own.Tone == Plain && slices.ContainsFunc(all, func(v Verdict) bool { return v.Tone != Plain }) {
		all[0].Tone = Grave
	}
	return all
}

func verdict(subject, runs string, r *rehearsal.Result) Verdict {
	v := Verdict{Tone: Plain, Outcome: runs, Advice: r.Advice, Quotes: r.Outcome != rehearsal.Executes}
	if rehearsal.ChangesControl(r) {
		v.Tone = Grave
	}
	lead := "It "
	switch r.Outcome {
	case rehearsal.Fails:
		v.Tone, v.Outcome, lead = Bad, words.Capital(subject)+" fails: "+words.Sentence(string(r.Error)), "Should it come to run, it "
	case rehearsal.Unknown:
		v.Tone, v.Outcome, lead = Unsure, fmt.Sprintf("What %s does is unknown: %s", subject, words.Sentence(string(r.Error))), "Should it run, it "
	case rehearsal.Executes:
		if r.Unchecked != "" || slices.ContainsFunc(r.Impact.Lockouts, impact.Alert.Unsure) {
			v.Tone = Unsure
		}
	}
	if len(rehearsal.LockedOut(r)) > 0 {
		v.Tone = Bad
	}
	if deeds := deeds(r); len(deeds) > 0 {
		v.Gist = lead + words.And(deeds) + "."
	}
	return v
}

func lowerFirst(text string) string { return strings.ToLower(text[:1]) + text[1:] }

// deeds lists what a signer must know first, as phrases.
func deeds(r *rehearsal.Result) (all []string) {
	add := func(phrase string, accounts []antelope.Name) {
		if len(accounts) > 0 {
			all = append(all, fmt.Sprintf(phrase, few(words.Each(analysis.Distinct(accounts), antelope.Name.String))))
		}
	}
	locked := rehearsal.LockedOut(r)
	var controlled, created, coded, privileged, described []antelope.Name
	for _, c := range r.Impact.Changes {
		if c.Effect == impact.Created && c.Permission.Permission == antelope.Owner {
			created = append(created, c.Permission.Actor)
		}
		controlled = append(controlled, c.Permission.Actor)
	}
	for _, l := range r.Impact.Links {
		controlled = append(controlled, l.Account)
	}
	for _, c := range r.Code {
		coded = append(coded, c.Account)
	}
	for _, c := range r.Privilege {
		privileged = append(privileged, c.Account)
	}
	for _, c := range r.ABIs {
		described = append(described, c.Account)
	}
	add("is a lock-out of %s", locked)
	add("changes who controls %s", slices.DeleteFunc(controlled, func(n antelope.Name) bool { return slices.Contains(created, n) || slices.Contains(locked, n) }))
	add("changes the privilege of %s", privileged)
	add("changes the code of %s", coded)
	add("changes the ABI of %s", slices.DeleteFunc(described, func(n antelope.Name) bool { return slices.Contains(coded, n) }))
	add("creates %s", created)
	if len(r.Passing) > 0 {
		all = append(all, "changes control for part of its run")
	}
	if len(r.Chain) > 0 {
		all = append(all, "changes the chain's own settings")
	}
	var taken []string
	for _, b := range r.Balances {
		if amount, falls := strings.CutPrefix(Movement(b), "-"); falls {
			taken = append(taken, amount+" from "+b.Account.String())
		}
	}
	if len(taken) > 0 {
		all = append(all, "takes "+few(taken))
	}
	return all
}

// few lists the first items, and counts the rest.
func few(items []string) string {
	const most = 4
	if len(items) > most {
		items = append(slices.Clone(items[:most-1]), words.Number(len(items)-most+1)+" more")
	}
	return words.And(items)
}

// A Part is one of a report's results, with its heading.
type Part struct {
	*rehearsal.Result
	Title string
	// Condition is "" for the report's own result, and else says when, as in ", once …".
	Condition string
}

// Parts lists a report's results.
func Parts(r *rehearsal.Report) []Part {
	parts := []Part{{Result: &r.Result}}
	for _, l := range r.Later {
		parts = append(parts, Part{Result: &l.Result, Condition: ", " + lowerFirst(Once(l))})
	}
	for i := range parts {
		parts[i].Title = "What it would change" + parts[i].Condition
	}
	return parts
}

// LaterName names a later transaction.
func LaterName(l *rehearsal.Later) string {
	switch {
	case l.AsWritten && l.Proposal == nil:
		return "the transaction as written"
	case l.AsWritten:
		return "the proposal " + l.Proposal.String() + " as written"
	case l.Proposal == nil:
		return "the wrapped transaction"
	}
	return "the proposal " + l.Proposal.String()
}

// Once says when a later result comes about.
func Once(l *rehearsal.Later) string { return "Once " + LaterName(l) + " is executed" }

// LaterTitle heads the actions that an action leads to and does not run.
func LaterTitle(a *rehearsal.Action) string {
	return lowerFirst(Once(&rehearsal.Later{Proposal: a.Proposal})) + ":"
}

// A Remark is a paragraph about control that the impact does not hold.
type Remark struct {
	Tone    Tone
	Text    string
	Details []string
}

// Remarks tells of privilege, code, ABIs and the chain.
func Remarks(r *rehearsal.Result) (all []Remark) {
	for _, c := range r.Privilege {
		text := fmt.Sprintf("%s is no longer privileged.", c.Account)
		if c.Privileged {
			text = fmt.Sprintf("%s becomes privileged: its code, and so whoever can replace that, can act as any account with no approval.", c.Account)
		}
		all = append(all, Remark{Tone: Grave, Text: text})
	}
	for _, c := range r.Code {
		all = append(all, codeRemark(c))
	}
	for _, c := range r.ABIs {
		all = append(all, abiRemark(c))
	}
	for _, text := range slices.Concat(r.Passing, r.Chain) {
		all = append(all, Remark{Tone: Grave, Text: text})
	}
	return all
}

// Caveat says how far the account of control can be trusted. It is zero if that needs no saying.
func Caveat(r *rehearsal.Result) Remark {
	switch {
	case r.Unchecked != "":
		return Remark{Tone: Unsure, Text: "What it does to permissions cannot be checked: " + words.Sentence(r.Unchecked)}
	case !r.Ran:
		return Remark{Tone: Unsure, Text: "It did not run to its end, so only the edits written in its actions could be read. " +
			"What contracts would do, or send inline, was not examined."}
	case r.Outcome == rehearsal.Unknown:
		return Remark{Tone: Unsure, Text: "On a node it may do more than this run did, or something else."}
	case !rehearsal.ChangesControl(r):
		return Remark{Tone: Plain, Text: "In this run, no permission, link, contract or privilege changes."}
	}
	return Remark{}
}

func codeRemark(c rehearsal.CodeChange) Remark {
	if c.Bytes == 0 {
		return Remark{Tone: Grave, Text: fmt.Sprintf("The code of %s is removed.", c.Account)}
	}
	r := Remark{Tone: Grave, Text: fmt.Sprintf("%s gets new code, of %s", c.Account, words.Count(c.Bytes, "byte")), Details: []string{"SHA-256 " + c.SHA256.String()}}
	detail := func(format string, args ...any) { r.Details = append(r.Details, fmt.Sprintf(format, args...)) }
	if c.Passing {
		detail("A later action replaces it.")
	}
	if c.Matches != "" {
		detail("It is the build in %s.", c.Matches)
	}
	if c.Replaces != (antelope.Checksum256{}) {
		detail("replaces %s", c.Replaces)
	}
	switch {
	case c.Privileged:
		detail("It is privileged, so it can act as any account.")
	case len(c.ActsAs) > 0:
		detail("It can act alone as %s.", words.Commas(c.ActsAs))
	case c.Unseen == "":
		detail("There is no permission that it can act as alone.")
	}
	if len(c.HelpsWith) > 0 {
		detail("With others, it can act as %s.", words.Commas(c.HelpsWith))
	}
	if c.Unseen != "" {
		detail("What else it can act as is unknown: %s", words.Sentence(c.Unseen))
	}
	detail("It can rewrite every table of %s.", c.Account)
	return r
}

func abiRemark(c rehearsal.ABIChange) Remark {
	r := Remark{Tone: Grave, Text: fmt.Sprintf("The ABI of %s is removed.", c.Account)}
	detail := func(format string, args ...any) { r.Details = append(r.Details, fmt.Sprintf(format, args...)) }
	if c.SHA256 != (antelope.Checksum256{}) {
		r.Text = fmt.Sprintf("%s gets a new ABI", c.Account)
		detail("SHA-256 %s", c.SHA256)
	}
	if c.Invalid != "" {
		detail("No client can use it: %s", words.Sentence(c.Invalid))
	}
	for _, t := range c.Tables {
		examined := words.Count(t.Examined, "live row")
		switch {
		case t.Dropped:
			detail("It no longer lists the table %s, so it cannot read its %s.", t.Table, examined)
		case t.Unreadable > 0:
			detail("It cannot read %s of the %s of the table %s, such as %s", words.Number(t.Unreadable), examined, t.Table, words.Sentence(t.Example))
		default:
			detail("It describes the table %s differently. It can read the %s, but may give the same bytes another meaning.", t.Table, examined)
		}
	}
	if c.Unseen != "" {
		detail("Whether it can read every live row is unknown: %s", words.Sentence(c.Unseen))
	}
	return r
}

// Movement gives the change of a balance, with its sign.
func Movement(b rehearsal.Balance) string {
	change := new(big.Int).Sub(big.NewInt(b.After.Amount), big.NewInt(b.Before.Amount))
	if b.Before.Symbol != b.After.Symbol || !change.IsInt64() {
		return "is replaced"
	}
	text := antelope.Asset{Amount: change.Int64(), Symbol: b.After.Symbol}.String()
	if change.Sign() > 0 {
		return "+" + text
	}
	return text
}

// RAMText follows an account's name.
func RAMText(r rehearsal.RAM) string {
	var parts []string
	if change := int(r.After - r.Before); change > 0 {
		parts = append(parts, fmt.Sprintf("uses %s more of RAM, %s in all", words.Count(change, "byte"), words.Number(int(r.After))))
	} else if change < 0 {
		parts = append(parts, fmt.Sprintf("uses %s less of RAM, %s in all", words.Count(-change, "byte"), words.Number(int(r.After))))
	}
	if r.QuotaBefore != r.QuotaAfter && (r.Before > 0 || r.QuotaAfter >= 0) {
		parts = append(parts, fmt.Sprintf("has its RAM quota go from %s to %s", limit(r.QuotaBefore), limit(r.QuotaAfter)))
	}
	for _, weight := range []struct {
		of            string
		before, after int64
	}{{"NET", r.NETBefore, r.NETAfter}, {"CPU", r.CPUBefore, r.CPUAfter}} {
		if weight.before != weight.after && (r.Before > 0 || weight.after >= 0) {
			parts = append(parts, fmt.Sprintf("has its %s weight go from %s to %s", weight.of, limit(weight.before), limit(weight.after)))
		}
	}
	return strings.Join(parts, "; ")
}

func limit(n int64) string {
	if n < 0 {
		return "no limit"
	}
	return words.Number(int(n))
}

// RowTitle names a row, and what becomes of it.
func RowTitle(r rehearsal.Row) string {
	fate := "changes"
	if r.Before == nil {
		fate = "is added"
	} else if r.After == nil {
		fate = "is erased"
	}
	return fmt.Sprintf("The row %s of %s::%s, in scope %s, %s", keyText(r.Key), r.Contract, r.Table, keyText(uint64(r.Scope)), fate)
}

// keyText spells a key as the name, symbol or number that it most likely is.
func keyText(key uint64) string {
	name := antelope.Name(key).String()
	switch {
	case key>>59 != 0 && !strings.Contains(name, ".."):
		return name
	case key > 0xffff && antelope.SymbolCode(key).Valid():
		return antelope.SymbolCode(key).String()
	}
	return fmt.Sprint(key)
}

// A Field is a member of an action's data or of a row, as JSON. Was is set if it changes.
type Field struct{ Name, Value, Was string }

func fieldsOf(data []byte) (all []Field) {
	for _, f := range actiondata.Fields(data) {
		value := string(f.Value)
		if f.Name == "" {
			value = bare(f.Value)
		}
		all = append(all, Field{Name: f.Name, Value: value})
	}
	return all
}

// bare takes the quotes off data that is hexadecimal. Other text keeps them, as it starts a line.
func bare(value []byte) string {
	digits := strings.Trim(string(value), `"`)
	if _, err := hex.DecodeString(digits); err == nil {
		return digits
	}
	return string(value)
}

// RowFields lists all of a row that is added or erased, and what differs in one that changes.
func RowFields(r rehearsal.Row) []Field {
	if r.Before == nil || r.After == nil {
		return fieldsOf(slices.Concat(r.Before, r.After))
	}
	before, after := fieldsOf(r.Before), fieldsOf(r.After)
	if !slices.EqualFunc(before, after, func(a, b Field) bool { return a.Name == b.Name }) {
		return []Field{{Value: bare(r.After), Was: bare(r.Before)}}
	}
	for i := range after {
		after[i].Was = before[i].Value
	}
	return slices.DeleteFunc(after, func(f Field) bool { return f.Was == f.Value })
}

// ActionFields lists an action's data, but for a transaction whose actions are shown below it.
func ActionFields(a *rehearsal.Action) []Field {
	fields := slices.DeleteFunc(fieldsOf(a.Data), func(f Field) bool { return f.Name == "" && f.Value == "" })
	if !rehearsal.Opened(a) {
		return fields
	}
	for i, f := range fields {
		if f.Name == "trx" {
			header := slices.DeleteFunc(actiondata.Fields([]byte(f.Value)), func(f actiondata.Field) bool { return f.Name != "expiration" && f.Name != "delay_sec" })
			fields[i].Value = string(actiondata.Object(header))
		}
	}
	return fields
}
