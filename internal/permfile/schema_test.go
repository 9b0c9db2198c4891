package permfile

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v4"
)

const schemaPath = "../../docs/permissions.schema.json"

func TestSchemaHasTheParsersFields(t *testing.T) {
	type node struct {
		Properties map[string]node
		Defs       map[string]node `json:"$defs"`
		Enum       []any
	}
	var root node
	data, _ := os.ReadFile(schemaPath)
	if err := json.Unmarshal(data, &root); err != nil {
		t.Fatal(err)
	}
	same := func(got, want []string) {
		t.Helper()
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			t.Errorf("the schema has %v and the parser %v", got, want)
		}
	}
	fields := func(n node) []string { return slices.Collect(maps.Keys(n.Properties)) }
	choices := func(n node) (list []string) {
		for _, v := range n.Enum {
			list = append(list, v.(string))
		}
		return list
	}
	same(fields(root), fileFields)
	same(fields(root.Defs["account"]), append([]string{"eosio.any", "sysio.any"}, accountFields...))
	same(fields(root.Defs["permission"]), permissionFields)
	same(fields(root.Defs["test"]), testFields)
	same(fields(root.Defs["invariant"]), invariantFields)
	same(choices(root.Properties["dialect"]), dialects)
	same(choices(root.Defs["test"].Properties["expect"]), outcomes)
}

func TestSchemaAgreesWithTheParser(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile(schemaPath)
	if err != nil {
		t.Fatal(err)
	}
	written, _ := mustParse(t, fixture(t)).JSON()
	valid := map[string]bool{
		fixture(t): true, string(written): true,
		jack("ops: {signers: hot, links: repo}"):                    true,
		jack("ops: {weights: {hot: 65535}, parent: owner}"):         true,
		jack("ops: {weights: {hot: 65536}}"):                        false,
		jack("ops: {threshold: 0, signers: hot}"):                   false,
		jack("ops: {treshold: 1, signers: hot}"):                    false,
		jack("ops: {threshold: 1}"):                                 false,
		jack("ops: 2 of hot, cold, nick"):                           true,
		jack("ops: {signers: '1 of hot, cold', links: repo}"):       true,
		jack("ops: [hot]"):                                          false,
		jack("ops: {signers: hot, links: ['a:b']}"):                 false,
		jack("release-code: hot"):                                   false,
		jack("is_privileged: 3"):                                    false,
		withTest("{as: jack@active, expect: maybe}"):                false,
		withTest("{as: jack, expect: refused}"):                     false,
		withTest("{expect: refused}"):                               false,
		"version: 2\naccounts: {a: }":                               false,
		policyFile:                                                  true,
		withInvariant("{of: jack, survives_losing: 0}"):             true,
		withInvariant("{of: jack, only: ann, needs_at_least: 1}"):   true,
		withInvariant("{of: jack}"):                                 false,
		withInvariant("{only: ann}"):                                false,
		withInvariant("{of: jack, only: []}"):                       false,
		withInvariant("{of: jack, only: [ann, ann]}"):               false,
		withInvariant("{of: jack, needs_at_least: 0}"):              false,
		withInvariant("{of: jack, action: repo, only: ann}"):        false,
		withInvariant("{of: jack@active, action: a::b, only: ann}"): false,
		jack() + "people: {ann: }":                                  false,
		jack() + "people: {ann: jack@active}":                       false,
		"accounts: {a: }":                                           false,
		"version: 1\naccounts: {a: {owner: b@active}}":              false,
	}
	examples, _ := filepath.Glob("../../examples/*.yaml")
	for _, path := range examples {
		data, _ := os.ReadFile(path)
		valid[string(data)] = true
	}
	for text, want := range valid {
		var value any
		if err := yaml.Unmarshal([]byte(text), &value); err != nil {
			t.Fatal(err)
		}
		asJSON, _ := json.Marshal(value)
		instance, _ := jsonschema.UnmarshalJSON(bytes.NewReader(asJSON))
		_, parseErr := Parse([]byte(text))
		if schemaErr := schema.Validate(instance); (schemaErr == nil) != want || (parseErr == nil) != want {
			t.Errorf("%s\nvalid: %v\nparser: %v\nschema: %v", text, want, parseErr, schemaErr)
		}
	}
}
