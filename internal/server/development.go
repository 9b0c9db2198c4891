package server

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/ledger"
	"github.com/topi-auth/topi/internal/fault"
	"github.com/topi-auth/topi/internal/input"
	"github.com/topi-auth/topi/internal/words"
)

// The routes for development move the clock and undo transactions, and nobody
// signs their requests. So only a throw-away chain on loopback has them.
const developmentPath = "/v1/topi/dev/"

func (s *Server) addDevelopmentRoutes() {
	for name, handle := range map[string]func(*call) error{"advance": advance, "save": save, "revert": revert} {
		s.add(&route{
			path: developmentPath + name, handle: handle, admit: s.admitDeveloper,
			lane: s.writes, writes: true, postOnly: true, success: http.StatusOK,
		})
	}
	s.mounts = append(s.mounts, s.prepare(&route{
		name: "unknown", admit: s.admitDeveloper,
		serves: func(path string) bool { return strings.HasPrefix(path+"/", developmentPath) },
		handle: func(*call) error {
			return refuse(http.StatusNotFound, "Unknown Endpoint; %s has advance, save and revert", developmentPath)
		},
	}))
}

func (s *Server) admitDeveloper(r *http.Request) error {
	if !s.ledger.Development() || !s.onLoopback(r) {
		return refuse(http.StatusForbidden, "%s is served only by a node started with --memory or --fork, or with --dev and no --data, that listens on loopback, "+
			"is in no cluster, and is called as localhost or 127.0.0.1", developmentPath)
	}
	return nil
}

type advanceParams struct {
	Seconds  *text               `json:"seconds"`
	Duration *text               `json:"duration"`
	Time     *antelope.TimePoint `json:"time"`
}

func advance(c *call) error {
	var p advanceParams
	if err := exactParams(c, &p); err != nil {
		return err
	}
	if err := p.move(c.ctx, c.server.ledger); err != nil {
		return err
	}
	return c.replyWithHead(0)
}

func (p *advanceParams) move(ctx context.Context, chain *ledger.Ledger) error {
	if p.Time != nil && p.Seconds == nil && p.Duration == nil {
		return chain.AdvanceTo(ctx, p.Time.Time())
	}
	span, err := p.span()
	if err != nil {
		return err
	}
	return chain.Advance(ctx, span)
}

func (p *advanceParams) span() (time.Duration, error) {
	if p.Time != nil || (p.Seconds == nil) == (p.Duration == nil) {
		return 0, fault.InvalidHTTPRequest.Errorf(`give one of {"seconds": 90}, {"duration": "3d"} and {"time": "2030-01-01T00:00:00"}`)
	}
	if p.Duration != nil {
		span, err := words.ParseDelay(string(*p.Duration))
		if err != nil {
			return 0, fault.InvalidHTTPRequest.Errorf(`"duration": %w`, err)
		}
		return span, nil
	}
	seconds, err := strconv.ParseFloat(string(*p.Seconds), 64)
	if err != nil || math.IsNaN(seconds) || seconds < 0 || seconds > math.MaxUint32 {
		return 0, fault.InvalidHTTPRequest.Errorf(`"seconds": %w`, notA("a number from 0 to 4294967295", []byte(*p.Seconds)))
	}
	return time.Duration(seconds * float64(time.Second)), nil
}

func save(c *call) error {
	if err := exactParams(c, new(struct{})); err != nil {
		return err
	}
	id, err := c.server.ledger.Save(c.ctx)
	if err != nil {
		return err
	}
	return c.replyWithHead(id)
}

func revert(c *call) error {
	var p struct {
		ID *count `json:"id"`
	}
	if err := exactParams(c, &p); err != nil {
		return err
	}
	if p.ID == nil {
		return fault.InvalidHTTPRequest.Errorf(`give the id that %ssave returned, as in {"id": 1}`, developmentPath)
	}
	if err := c.server.ledger.Revert(c.ctx, uint32(*p.ID)); err != nil {
		return err
	}
	return c.replyWithHead(uint32(*p.ID))
}

// exactParams is params for a body that may be empty, and whose misspelt field must not pass for none.
func exactParams[P any](c *call, p *P) error {
	if c.empty() {
		return nil
	}
	if err := params(c, p); err != nil {
		return err
	}
	d := json.NewDecoder(bytes.NewReader(c.body))
	d.DisallowUnknownFields()
	if err := d.Decode(p); err != nil {
		return fault.InvalidHTTPRequest.Wrap(input.JSONError(err))
	}
	return nil
}

// replyWithHead says where the chain now stands, and which save was meant, if any.
func (c *call) replyWithHead(save uint32) error {
	v, err := c.snapshot()
	if err != nil {
		return err
	}
	return c.json(struct {
		ID       uint32             `json:"id,omitzero"`
		HeadNum  uint32             `json:"head_block_num"`
		HeadTime antelope.TimePoint `json:"head_block_time"`
	}{save, v.HeadNum(), v.HeadTime()})
}
