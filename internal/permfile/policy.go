package permfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/authz"
	"github.com/topi-auth/topi/internal/analysis/control"
	"github.com/topi-auth/topi/internal/words"
)

// claimFields are the three kinds of invariant.
var claimFields = []string{"needs_at_least", "survives_losing", "only"}

var invariantFields = append([]string{"name", "of", "action"}, claimFields...)

// A policyReader holds who has which keys, and the accounts that invariants may be about.
type policyReader struct {
	*parser
	people   map[string]control.Person
	holders  map[antelope.PublicKey][]string
	accounts authz.Accounts
}

func (p *parser) readPolicy(people, invariants *yaml.Node) {
	if people == nil && invariants == nil {
		return
	}
	r := policyReader{p, map[string]control.Person{}, map[antelope.PublicKey][]string{}, authz.Accounts{}}
	for _, a := range p.file.Accounts {
		r.accounts[a.Name] = a.Account
	}
	for _, e := range p.entries(people, "people with their keys, such as {ann: [ann-phone, ann-cold]}") {
		r.readPerson(e)
	}
	for _, n := range p.list(invariants, "invariants") {
		r.readInvariant(n)
	}
}

func (r policyReader) readPerson(e entry) {
	r.checkName(e, "a person")
	person := control.Person{Name: e.text}
	for _, n := range r.list(e.value, "keys") {
		key := r.heldKey(n)
		if holders := r.holders[key]; len(holders) > 0 && holders[len(holders)-1] == person.Name {
			r.fail(n, "%s already has the key %s", person.Name, shape(n))
		}
		person.Keys = append(person.Keys, key)
		r.holders[key] = append(r.holders[key], person.Name)
	}
	if len(person.Keys) == 0 {
		r.fail(e.key, "%s has no keys; list them, as in [ann-phone, ann-cold]", shape(e.key))
	}
	if key, isKey := r.keys[person.Name]; isKey && !slices.Contains(person.Keys, key) {
		r.fail(e.key, "%s is also the name of a key that this person does not hold; list that key here, or rename one of them", shape(e.key))
	}
	r.people[person.Name] = person
	r.file.Policy.People = append(r.file.Policy.People, person)
}

// heldKey reads one of a person's keys. No account may stand for its keys, since those can change.
func (r policyReader) heldKey(n *yaml.Node) antelope.PublicKey {
	text := r.text(n, "a key's name or a public key")
	if _, named := r.keys[text]; named || isPublicKey(text) {
		return r.key(n, text)
	}
	r.refuseSecret(n, text)
	switch near := nearest(text, r.keyNames()); {
	case r.namesAccount(text):
		r.fail(n, "%s is not a key; a person holds keys, so list those that sign for it", shape(n))
	case near != "":
		r.fail(n, "no key is named %s; did you mean %q?", shape(n), near)
	default:
		r.fail(n, `no key is named %s; add it under "keys"`, shape(n))
	}
	return antelope.PublicKey{}
}

// namesAccount reports whether text is a permission, or one of the file's accounts.
func (r policyReader) namesAccount(text string) bool {
	name, err := antelope.ParseName(text)
	return strings.Contains(text, "@") || err == nil && r.accounts[name] != nil
}

// readInvariant adds an invariant for each kind that the entry states.
func (r policyReader) readInvariant(n *yaml.Node) {
	fields := r.fields(n, "an invariant, such as {of: treasury@active, needs_at_least: 2}", invariantFields)
	claims := slices.DeleteFunc(slices.Clone(claimFields), func(field string) bool { return fields[field] == nil })
	if fields["of"] == nil {
		r.fail(n, `the invariant has no "of"`)
	}
	if len(claims) == 0 {
		r.fail(n, `the invariant states nothing; give it "needs_at_least", "survives_losing" or "only"`)
	}
	if r.err != nil {
		return
	}
	subject := r.subject(fields["of"], fields["action"])
	subject.Line, subject.Name = n.Line, r.title(fields["name"], "the invariant's name")
	for _, claim := range claims {
		i := subject
		if i.Name != "" && len(claims) > 1 {
			i.Name = fmt.Sprintf("%s (%s)", i.Name, claim)
		}
		value := fields[claim]
		switch claim {
		case "needs_at_least":
			i.NeedsAtLeast = int(r.number(value, "a number of people", 1, math.MaxUint16))
		case "survives_losing":
			i.SurvivesLosing = new(int(r.number(value, "a number of people", 0, math.MaxUint16)))
		default:
			i.Only = r.readOnly(value)
		}
		r.file.Policy.Invariants = append(r.file.Policy.Invariants, i)
	}
}

// subject reads what an invariant is about. action may be nil.
func (r policyReader) subject(of, action *yaml.Node) (i control.Invariant) {
	const what = "an account, or a permission such as treasury@active"
	hasPermission := strings.Contains(r.text(of, what), "@")
	if hasPermission {
		i.Of = r.level(of)
	} else {
		i.Of = antelope.Level{Actor: r.name(of, what), Permission: antelope.Active}
	}
	if action == nil {
		r.checkExists(of, i.Of)
		return i
	}
	if hasPermission {
		r.fail(of, `with "action", the account's links decide the permission; write "of: %s"`, i.Of.Actor)
	}
	i.Of.Permission = 0
	if i.Contract, i.Action = r.action(action); i.Action == 0 {
		r.fail(action, "an invariant is about one action: write CONTRACT::ACTION")
	}
	if !r.linkable(i.Contract, i.Action) {
		r.fail(action, `who may send %s depends on its data; whoever can rewrite a permission controls it, so write "of: %s@PERMISSION" with no action`,
			shape(action), i.Of.Actor)
	}
	return i
}

// checkExists refuses a permission that the file leaves out of an account which it defines.
func (r policyReader) checkExists(n *yaml.Node, level antelope.Level) {
	if a := r.accounts[level.Actor]; a != nil && a.Permission(level.Permission) == nil {
		r.fail(n, "%s has no permission %s; %s", a.Name, level.Permission, advice(level.Permission.String(), permissionNames(a)))
	}
}

func (r policyReader) readOnly(n *yaml.Node) (people []control.Person) {
	seen := map[string]bool{}
	for _, item := range r.list(n, "people") {
		person := r.person(item)
		if seen[person.Name] {
			r.fail(item, "%s is listed twice", shape(item))
		}
		seen[person.Name] = true
		people = append(people, person)
	}
	if len(people) == 0 {
		r.fail(n, `"only" lists nobody; name the people of whom one must take part`)
	}
	return people
}

// person reads one of the people, or a key that is a person of its own.
func (r policyReader) person(n *yaml.Node) control.Person {
	text := r.text(n, "a person or a key")
	if person, ok := r.people[text]; ok || r.err != nil {
		return person
	}
	if _, named := r.keys[text]; named || isPublicKey(text) {
		key := r.key(n, text)
		if holders := r.holders[key]; len(holders) > 0 {
			r.fail(n, "%s is a key of %s; name the person, who counts with all their keys", shape(n), words.And(holders))
		}
		return control.Person{Name: text, Keys: []antelope.PublicKey{key}}
	}
	r.refuseSecret(n, text)
	names := words.Each(r.file.Policy.People, func(p control.Person) string { return p.Name })
	switch near := nearest(text, append(names, r.keyNames()...)); {
	case r.namesAccount(text):
		r.fail(n, `%s is neither a person nor a key; list the keys that sign for it under "people", and name that person`, shape(n))
	case near != "":
		r.fail(n, "no person or key is named %s; did you mean %q?", shape(n), near)
	default:
		r.fail(n, `no person or key is named %s; add it under "people"`, shape(n))
	}
	return control.Person{}
}
