package server

import (
	"net/http"
	"slices"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/chain/features"
	"github.com/topi-auth/topi/internal/nodejson"
)

// The producer's API has the part of nodeos's that boot scripts use. Nobody
// signs its requests, so only a server on loopback has it.
const producerPath = "/v1/producer/"

func (s *Server) addProducerRoutes() {
	add := func(name string, lane *lane, handle func(*call) error) {
		s.add(&route{path: producerPath + name, handle: handle, lane: lane, writes: lane == s.writes, admit: s.admitProducer, success: http.StatusCreated})
	}
	add("schedule_protocol_feature_activations", s.writes, scheduleFeatures)
	add("get_scheduled_protocol_feature_activations", s.reads, getScheduledFeatures)
	add("get_supported_protocol_features", s.reads, getSupportedFeatures)
	add("paused", s.reads, func(c *call) error { return c.json(false) })
}

func (s *Server) admitProducer(r *http.Request) error {
	if !s.onLoopback(r) {
		return refuse(http.StatusForbidden, "the producer's API is served only by a node that listens on loopback, and is called as localhost or 127.0.0.1")
	}
	return nil
}

type scheduledFeatures struct {
	Digests []antelope.Checksum256 `json:"protocol_features_to_activate"`
}

func scheduleFeatures(c *call) error {
	var p scheduledFeatures
	if err := params(c, &p); err != nil {
		return err
	}
	if err := c.server.ledger.ScheduleFeatures(c.ctx, p.Digests); err != nil {
		return err
	}
	c.raw(`{"result":"ok"}`)
	return nil
}

// getScheduledFeatures leaves out what transactions have preactivated, as nodeos does.
func getScheduledFeatures(c *call) error {
	v, err := c.snapshot()
	if err != nil {
		return err
	}
	var digests []antelope.Checksum256
	if f := features.ByNumber(features.Preactivate); slices.Contains(v.NextFeatures(), f) {
		digests = append(digests, f.Digest)
	}
	return c.json(scheduledFeatures{nodejson.List(digests)})
}

type supportedFeature struct {
	Digest       antelope.Checksum256 `json:"feature_digest"`
	Restrictions struct {
		Enabled       bool               `json:"enabled"`
		Preactivation bool               `json:"preactivation_required"`
		Earliest      antelope.TimePoint `json:"earliest_allowed_activation_time"`
	} `json:"subjective_restrictions"`
	featureDetails
}

// getSupportedFeatures needs no parameters: none is disabled, and none too early.
func getSupportedFeatures(c *call) error {
	var rows []supportedFeature
	for _, f := range features.All() {
		row := supportedFeature{Digest: f.Digest, featureDetails: detailsOf(f)}
		row.Restrictions.Enabled, row.Restrictions.Preactivation = true, f.Number != features.Preactivate
		rows = append(rows, row)
	}
	return c.json(rows)
}
