package closure

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/testkit"
	"github.com/topi-auth/topi/internal/testkit/sketch"
	"github.com/topi-auth/topi/internal/words"
)

const dialect = antelope.EOSIO

// Every world has these beside its own accounts.
var (
	// home is the searchers' own account. It has their own key and their forwarder.
	home   = antelope.MustLevel("searcher@active")
	ownKey = sketch.Key("searcher")
	// governorKey holds owner and active of the system's accounts, and never signs.
	governorKey = sketch.Key("governor")
	wrap        = antelope.MustName("eosio.wrap")
	// Any permission may send probe::probe, which thus shows who can sign for it.
	probe = sketch.Action("probe::probe")
)

// offCurve has an x of 5, for which there is no y.
var offCurve = antelope.MustPublicKey("EOS4tVMTu4hrMTGeAQpAEzueCYqEESJQgkaH9DVJNnzK1mztsYYww")

// A world is read from the lines of package sketch, and these:
//
//	depth 2                    max_authority_depth
//	no delays                  delayed transactions are refused
//	privileged ann
//	code bob                   a contract that does nothing
//	relay root                 a privileged contract that does what an account's active could
//	limit cat bars active      a change limit; see sketched.SetLimit
//	delayed as ann@owner | ann@active = A
//	proposed as ann@owner by bob@active after 2s | ann@ops -> eosio::setcode
//	edit ann@active = 2: A B   for the guard to judge; also a link, or "edit delete ann@ops"
//
// The keys are A to F, null and off. An owner or active that is not given has the null key.
type world struct {
	accounts authz.Accounts
	depth    int
	noDelays bool
	code     []antelope.Name
	relays   []antelope.Name
	limits   []string
	pending  *pending
	edits    []edit
}

// An edit is an action that an account's owner sends.
type edit struct {
	text string
	antelope.Action
}

// A pending is an edit that was authorized before the search begins.
type pending struct {
	proposed bool
	action   antelope.Action
	approved []antelope.Level
	delay    time.Duration
}

func lines(text string) []string {
	all := strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == ';' })
	return slices.DeleteFunc(words.Each(all, strings.TrimSpace), func(line string) bool { return line == "" })
}

func parse(text string) *world {
	w := &world{}
	var sketched, privileged, edits []string
	var pending string
	for _, line := range lines(text) {
		switch word, rest, _ := strings.Cut(line, " "); word {
		case "depth":
			w.depth = testkit.Must(strconv.Atoi(rest))
		case "no":
			w.noDelays = true
		case "privileged":
			privileged, sketched = append(privileged, rest), append(sketched, rest)
		case "code":
			w.code, sketched = append(w.code, antelope.MustName(rest)), append(sketched, rest)
		case "relay":
			w.relays, privileged, sketched = append(w.relays, antelope.MustName(rest)), append(privileged, rest), append(sketched, rest)
		case "limit":
			w.limits, sketched = append(w.limits, rest), append(sketched, strings.Fields(rest)[0])
		case "delayed", "proposed":
			pending = line
		case "edit":
			edits = append(edits, rest)
		default:
			sketched = append(sketched, line)
		}
	}
	w.accounts = sketch.Accounts(strings.Join(sketched, "\n"))
	for _, a := range w.accounts {
		complete(a)
		a.Privileged = isSystem(a.Name) || slices.Contains(privileged, a.Name.String())
	}
	if pending != "" {
		w.pending = w.parsePending(pending)
	}
	for _, line := range edits {
		account, _, _ := strings.Cut(strings.TrimPrefix(line, "delete "), "@")
		w.edits = append(w.edits, edit{line, as(ownerOf(antelope.MustName(account)), w.edit(line))})
	}
	return w
}

// complete replaces the keys that package sketch made up, and lets each permission send the probe.
func complete(a *authz.Account) {
	fallback := sketch.Key("null")
	if isSystem(a.Name) {
		fallback = governorKey
	}
	for i := range a.Permissions {
		p := &a.Permissions[i]
		if p.Authority.Equal(sketch.Authority(a.Name.String() + "." + p.Name.String())) {
			p.Authority = antelope.KeyAuthority(fallback)
		}
		p.Authority = withOffCurve(p.Authority)
	}
	a.Links = append(a.Links, authz.Link{Contract: probe.Account, Permission: dialect.Any()})
}

func withOffCurve(a antelope.Authority) antelope.Authority {
	for i := range a.Keys {
		if a.Keys[i].Key == sketch.Key("off") {
			a.Keys[i].Key = offCurve
		}
	}
	return a.Sorted()
}

func isSystem(account antelope.Name) bool { return account == dialect.System() || account == wrap }

func (w *world) parsePending(line string) *pending {
	head, change, _ := strings.Cut(line, "|")
	head, delay, delayed := strings.Cut(head, " after ")
	head, approved, _ := strings.Cut(head, " by ")
	fields := strings.Fields(head)
	p := &pending{proposed: fields[0] == "proposed", approved: sketch.Levels(approved)}
	p.action = as(antelope.MustLevel(fields[2]), w.edit(change))
	if delayed {
		p.delay = testkit.Must(time.ParseDuration(strings.TrimSpace(delay)))
	}
	return p
}

// edit returns the action that makes one line of a sketch true.
func (w *world) edit(line string) antelope.Action {
	if rest, ok := strings.CutPrefix(line, "delete "); ok {
		level := antelope.MustLevel(rest)
		return dialect.Action(&antelope.DeleteAuth{Account: level.Actor, Permission: level.Permission})
	}
	if left, right, ok := strings.Cut(line, "->"); ok {
		level, target := antelope.MustLevel(strings.TrimSpace(left)), sketch.Action(strings.TrimSuffix(strings.TrimSpace(right), "::"))
		return dialect.Action(&antelope.LinkAuth{Account: level.Actor, Contract: target.Account, Action: target.Name, Permission: level.Permission})
	}
	left, right, _ := strings.Cut(line, "=")
	left, _, _ = strings.Cut(strings.TrimSpace(left), "/")
	level, parent := antelope.MustLevel(left), antelope.Active
	if p := w.accounts[level.Actor].Permission(level.Permission); p != nil {
		parent = p.Parent
	}
	return update(level, parent, withOffCurve(sketch.Authority(right)))
}

func update(level antelope.Level, parent antelope.Name, a antelope.Authority) antelope.Action {
	return dialect.Action(&antelope.UpdateAuth{Account: level.Actor, Permission: level.Permission, Parent: parent, Authority: a})
}

// as declares a level. An edit names it again at its end, which a change limit asks for.
func as(level antelope.Level, a antelope.Action) antelope.Action {
	a.Authorization = []antelope.Level{level}
	if !(authz.Checker{}).Linkable(a.Account, a.Name) {
		a.Data = level.Permission.Append(slices.Clip(a.Data))
	}
	return a
}

func (w *world) names() []antelope.Name { return slices.Sorted(maps.Keys(w.accounts)) }

func (w *world) permissions() (levels []antelope.Level) {
	for _, name := range w.names() {
		levels = append(levels, analysis.TopDown(w.accounts[name])...)
	}
	return levels
}

// levels leaves out the governors.
func (w *world) levels() []antelope.Level {
	return slices.DeleteFunc(w.permissions(), func(l antelope.Level) bool {
		return isSystem(l.Actor) && (l.Permission == antelope.Owner || l.Permission == antelope.Active)
	})
}

// authorities includes those that edits would set.
func (w *world) authorities() (all []antelope.Authority) {
	for _, name := range w.names() {
		for _, p := range w.accounts[name].Permissions {
			all = append(all, p.Authority)
		}
	}
	var actions []antelope.Action
	for _, e := range w.edits {
		actions = append(actions, e.Action)
	}
	if w.pending != nil {
		actions = append(actions, w.pending.action)
	}
	for _, action := range actions {
		if data, ok := testkit.Must(dialect.Native(action)).(*antelope.UpdateAuth); ok {
			all = append(all, data.Authority)
		}
	}
	return all
}

// named lists the levels that any authority names, whether or not they exist.
func (w *world) named() (levels []antelope.Level) {
	for _, a := range w.authorities() {
		for _, f := range a.Accounts {
			levels = append(levels, f.Level)
		}
	}
	slices.SortFunc(levels, antelope.Level.Compare)
	return slices.Compact(levels)
}

// promised returns the level that the pending edit would set, if it sets one.
func (w *world) promised() []antelope.Level {
	if w.pending != nil {
		if data, ok := testkit.Must(dialect.Native(w.pending.action)).(*antelope.UpdateAuth); ok {
			return []antelope.Level{{Actor: data.Account, Permission: data.Permission}}
		}
	}
	return nil
}

func (w *world) longestWait() (longest time.Duration) {
	for _, a := range w.authorities() {
		for _, f := range a.Waits {
			longest = max(longest, time.Duration(f.Seconds)*time.Second)
		}
	}
	return longest
}

// keys returns those of A to F that any authority lists.
func (w *world) keys() (listed keySet) {
	for _, a := range w.authorities() {
		for _, f := range a.Keys {
			listed |= setOf(f.Key)
		}
	}
	return listed
}

// A keySet has a bit for each of the keys A to F.
type keySet uint8

var (
	keyLabels = strings.Fields("A B C D E F")
	allKeys   = sketch.Keys(strings.Join(keyLabels, " "))
)

// setOf leaves out any other key.
func setOf(keys ...antelope.PublicKey) (s keySet) {
	for _, key := range keys {
		if i := slices.Index(allKeys, key); i >= 0 {
			s |= 1 << i
		}
	}
	return s
}

func (s keySet) keys() []antelope.PublicKey { return chosen(allKeys, uint(s)) }
func (s keySet) String() string             { return "{" + strings.Join(chosen(keyLabels, uint(s)), " ") + "}" }

// subsets lists each subset after all of its own.
func (s keySet) subsets() (all []keySet) {
	for sub := range s + 1 {
		if sub&^s == 0 {
			all = append(all, sub)
		}
	}
	return all
}

// chosen returns the items whose bits are set.
func chosen[T any](items []T, bits uint) (some []T) {
	for i, item := range items {
		if bits>>i&1 == 1 {
			some = append(some, item)
		}
	}
	return some
}
