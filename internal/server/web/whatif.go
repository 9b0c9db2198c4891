package web

import (
	"math"
	"net/url"
	"slices"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis"
	"github.com/topi-auth/topi/internal/analysis/who"
	"github.com/topi-auth/topi/internal/limits"
	"github.com/topi-auth/topi/internal/question"
	"github.com/topi-auth/topi/internal/words"
)

type whatIfPage struct {
	Asked   question.Check
	Level   antelope.Level
	Choices choices
	Verdict *verdict
	Failure error
}

// choices are what the form offers. Whatever the URL holds is among them, so
// that the form always shows the whole question.
type choices struct {
	Permissions     []antelope.Level // none if the account cannot be read
	Actions, Waits  []string
	Keys, Approvals []*tick
	Contracts       []string
	Unread          string // what was typed as a key and is not one
	Cut             bool   // there are more signers than are listed
}

type tick struct {
	Value string
	Word  word
	Of    string // the permission that lists a key
	On    bool
	Aside bool // the permission asked about does not depend on it
}

var whatIfFields = []string{"permission", "action", "key", "approved", "code", "delay"}

// whatIf answers from the URL alone. Its form is posted and then redirected,
// so that only what readForm let through becomes a URL.
func whatIf(v *visit) error {
	query := url.Values{}
	for _, name := range whatIfFields {
		for _, value := range v.form[name] {
			if value = strings.TrimSpace(value); value != "" && !slices.Contains(query[name], value) {
				query.Add(name, value)
			}
		}
	}
	if v.posted() {
		v.redirect("/what-if", query)
		return nil
	}
	p := whatIfPage{Asked: question.Check{
		Permission: query.Get("permission"), Action: query.Get("action"), Keys: query["key"],
		Approved: query["approved"], Code: query.Get("code"), Delay: question.Text(query.Get("delay")),
	}}
	if p.Asked.Permission == "" {
		return render(v, "what-if", "What if", p)
	}
	if p.Level, p.Failure = words.ParseLevel(p.Asked.Permission); p.Failure == nil {
		v.Source.PrefetchLevels(p.Level)
		report, err := p.Asked.Run(v.Source, question.Options{ForPeople: true})
		p.Failure = err
		if err == nil {
			p.Verdict = v.verdict(report)
		}
		if err == nil && p.Verdict.lacksOnlySigners(math.MaxUint32) {
			p.Verdict.settle(stateWait, "Not enough yet")
		}
	}
	p.Choices = v.choices(p.Level, p.Asked)
	return render(v, "what-if", "What if: "+p.Asked.Permission, p)
}

func (v *visit) choices(level antelope.Level, asked question.Check) choices {
	c := chooser{visit: v, keys: map[antelope.PublicKey]*tick{}}
	if level.Actor != 0 {
		subject := who.Open(v.Source.World(), level)
		for _, l := range subject.Levels() {
			c.offer(l, false)
			if l != level && l.Permission != v.dialect().Code() && c.room(c.Approvals) {
				c.Approvals = append(c.Approvals, &tick{Value: l.String(), Word: levelWord(l)})
			}
		}
		for _, contract := range subject.Contracts() {
			c.Contracts = append(c.Contracts, contract.String())
		}
		if a, _ := v.Source.Account(level.Actor); a != nil {
			c.offerAccount(a, level)
		}
	}
	c.tickAsked(asked)
	return c.choices
}

type chooser struct {
	*visit
	choices
	keys map[antelope.PublicKey]*tick
}

func (c *chooser) room(list []*tick) bool {
	c.Cut = c.Cut || len(list) >= limits.PageSigners
	return len(list) < limits.PageSigners
}

// offer adds the keys and the waits of one permission.
func (c *chooser) offer(l antelope.Level, aside bool) {
	p, _ := c.Source.World().Permission(l) // the verdict says if it is missing or cannot be read
	if p == nil {
		return
	}
	for _, k := range p.Authority.Keys {
		if c.keys[k.Key] == nil && c.room(c.Keys) {
			t := c.key(k.Key)
			t.Of, t.Aside = l.String(), aside
		}
	}
	for _, w := range p.Authority.Waits {
		if text := words.Seconds(w.Seconds); !aside && len(c.Waits) < limits.PageWays && !slices.Contains(c.Waits, text) {
			c.Waits = append(c.Waits, text)
		}
	}
}

func (c *chooser) offerAccount(a *authz.Account, asked antelope.Level) {
	c.Permissions = analysis.TopDown(a)
	for _, l := range c.Permissions {
		c.offer(l, true)
	}
	if a.Permission(asked.Permission) == nil {
		c.Permissions = append(c.Permissions, asked)
	}
	for _, l := range a.Links {
		if l.Action != 0 {
			c.Actions = append(c.Actions, l.Target())
		}
	}
	if transfer := c.dialect().Token().String() + "::transfer"; !slices.Contains(c.Actions, transfer) {
		c.Actions = append(c.Actions, transfer)
	}
}

func (c *chooser) key(k antelope.PublicKey) *tick {
	if c.keys[k] == nil {
		c.keys[k] = &tick{Value: c.Source.KeyText(k), Word: c.keyWord(k), Aside: true}
		c.Keys = append(c.Keys, c.keys[k])
	}
	return c.keys[k]
}

func (c *chooser) tickAsked(asked question.Check) {
	for _, text := range asked.Keys {
		keys, err := question.ParseKeys(c.Source, []string{text})
		if err != nil {
			c.Unread = strings.TrimSpace(c.Unread + " " + text)
		}
		for _, k := range keys {
			c.key(k).On = true
		}
	}
	for _, text := range asked.Approved {
		if l, err := words.ParseLevel(text); err == nil {
			text = l.String()
		}
		i := slices.IndexFunc(c.Approvals, func(t *tick) bool { return t.Value == text })
		if i < 0 {
			i, c.Approvals = len(c.Approvals), append(c.Approvals, &tick{Value: text, Word: word{Icon: "account", Text: text}, Aside: true})
		}
		c.Approvals[i].On = true
	}
	if asked.Code != "" && !slices.Contains(c.Contracts, asked.Code) {
		c.Contracts = append(c.Contracts, asked.Code)
	}
}
