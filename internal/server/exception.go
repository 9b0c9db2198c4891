package server

import (
	"errors"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/fault"
)

const (
	assertionPrefix = "assertion failure with message: "
	// genericErrorCode is the error_code of a failure for which the contract gave none.
	genericErrorCode = "10000000000000000000"
)

// exception adds the fields except and error_code of a trace.
//
// A message is always an argument and never the format, so that clients do not
// expand "${…}" in a contract's text. Those that look for a contract's own
// words find them in data.s, as on nodeos.
func (c *call) exception(err error, at antelope.TimePoint) {
	if err == nil {
		c.raw(`,"except":null,"error_code":null`)
		return
	}
	kind, _ := fault.KindOf(err)
	c.number(`,"except":{"code":`, int64(kind.Code()))
	c.text(`,"name":`, kind.Name())
	c.text(`,"message":`, kind.What())
	c.raw(`,"stack":[`)
	for _, message := range detailsOf(err) {
		format := "${s}"
		if own, ok := strings.CutPrefix(message, assertionPrefix); ok {
			format, message = assertionPrefix+format, own
		}
		c.comma()
		c.text(`{"context":{"level":"error","file":"topi","line":0,"method":`, c.endpoint)
		c.time(`,"hostname":"","thread_name":"topi","timestamp":`, at)
		c.text(`},"format":`, format)
		c.text(`,"data":{"s":`, message)
		c.raw("}}")
	}
	c.text(`]},"error_code":`, errorCode(err))
}

// errorCode is the number given to eosio_assert_code, which its message holds.
func errorCode(err error) string {
	if _, after, ok := strings.Cut(err.Error(), "error code: "); ok && errors.Is(err, fault.AssertCode) {
		code, _, _ := strings.Cut(after, " ")
		return code
	}
	return genericErrorCode
}
