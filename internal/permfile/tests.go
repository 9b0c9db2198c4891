package permfile

import (
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/topi-auth/topi/internal/fault"
)

var testFields = []string{"name", "as", "action", "updates", "signed", "approved", "code", "delay", "expect"}

var outcomes = []string{
	string(Authorized), string(Refused),
	fault.UnsatisfiedAuthorization.Name(), fault.IrrelevantAuth.Name(), fault.TxIrrelevantSig.Name(),
}

func (p *parser) readTest(n *yaml.Node) Test {
	fields := p.fields(n, "a test, such as {as: alice@active, signed: [key], expect: authorized}", testFields)
	for _, required := range []string{"as", "expect"} {
		if fields[required] == nil {
			p.fail(n, "the test has no %q", required)
		}
	}
	if p.err != nil {
		return Test{}
	}
	t := Test{Line: n.Line, As: p.level(fields["as"]), Expect: Outcome(p.oneOf(fields["expect"], outcomes...))}
	t.Name = p.title(fields["name"], "the test's name")
	if n := fields["action"]; n != nil {
		if t.Contract, t.Action = p.action(n); t.Action == 0 {
			p.fail(n, "a test tries one action: write CONTRACT::ACTION")
		}
		if !p.linkable(t.Contract, t.Action) {
			p.fail(n, `who may send %s depends on its data; to test who may rewrite a permission, write "updates: PERMISSION"`, shape(n))
		}
	}
	if n := fields["updates"]; n != nil {
		t.Updates = p.name(n, "the name of a permission, such as owner")
		if t.Action != 0 {
			p.fail(n, `a test has "action" or "updates", not both`)
		}
	}
	for _, n := range p.list(fields["signed"], "keys") {
		t.Signed = append(t.Signed, p.signer(n, p.text(n, "a key, or the permission whose key signs")))
	}
	for _, n := range p.list(fields["approved"], "permissions") {
		t.Approved = append(t.Approved, p.level(n))
	}
	if n := fields["code"]; n != nil {
		t.Code = p.name(n, "a contract's account")
	}
	if len(t.Signed) > 0 && len(t.Approved) > 0 || t.Code != 0 && len(t.Signed)+len(t.Approved) > 0 {
		p.fail(n, `a test has one of "signed", "approved" and "code": a transaction brings only keys, a proposal only approvals, and an inline action only its contract's code`)
	}
	if n := fields["delay"]; n != nil {
		t.Delay = time.Duration(p.seconds(n, p.text(n, "a delay such as 24h"))) * time.Second
	}
	return t
}
