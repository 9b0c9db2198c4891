package server

import (
	"errors"
	"strconv"
	"strings"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/contracts"
	"github.com/topi-auth/topi/internal/fault"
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
	format, message := "${s}", messageOf(err)
	if own, ok := errors.AsType[contracts.AssertMessage](err); ok {
		advice := strings.TrimPrefix(message, err.Error())
		format, message = contracts.AssertPrefix+format, string(own)+advice
	}
	c.text(`,"stack":[{"context":{"level":"error","file":"topi","line":0,"method":`, c.endpoint)
	c.time(`,"hostname":"","thread_name":"topi","timestamp":`, at)
	c.text(`},"format":`, format)
	c.text(`,"data":{"s":`, message)
	c.raw("}}")
	code, ok := errors.AsType[contracts.AssertCode](err)
	if !ok {
		code = contracts.GenericCode
	}
	c.text(`]},"error_code":`, strconv.FormatUint(uint64(code), 10))
}
