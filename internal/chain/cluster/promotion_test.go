//go:build integration && unix

package cluster

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"
)

// blameTheStandby waits until every node refuses to answer, and says why.
func (c *testCluster) blameTheStandby() {
	c.t.Helper()
	for _, p := range c.nodes {
		eventually(c.t, p.address+" to blame the standby", func() error {
			res, err := http.Get("http://" + p.address + "/readyz")
			if err != nil {
				return err
			}
			defer res.Body.Close()
			body, _ := io.ReadAll(res.Body)
			if res.StatusCode != http.StatusServiceUnavailable || !strings.Contains(string(body), "for a standby") {
				return fmt.Errorf("/readyz gave %s: %s", res.Status, body)
			}
			return nil
		})
	}
}

// promote makes a standby the cluster's primary.
func (c *testCluster) promote(standby *postgres) {
	standby.admin("SELECT pg_promote()")
	c.postgres = standby
}

func TestIntegrationPromotionUnderLoad(t *testing.T) {
	t.Parallel()
	c := newCluster(t, 0)
	first := c.postgres
	first.set("synchronous_standby_names", "*")
	second, toFirst := first.startStandby()
	third, toSecond := second.startStandby()
	secondHost := second.newLink()
	c.standbys = []string{secondHost.address, third.address}
	for range 3 {
		c.add()
	}
	w := startWorkload(t, c.nodes)
	resumes := func(after string) {
		start := time.Now()
		w.acknowledgedBy(c.leader())
		t.Logf("a write was acknowledged %v after %s", time.Since(start).Round(10*time.Millisecond), after)
		for _, p := range c.nodes {
			w.acknowledgedBy(p) // so it has not exited
		}
		w.advance()
	}

	// The standby is cut off, and the primary shows commits that will be lost with it.
	w.advance()
	t.Cleanup(toFirst.cut())
	stopCancelling := first.endWaits(c.database, "pg_cancel_backend")
	eventually(t, "a commit that the standby lacks", func() error {
		var there, here int
		first.sql(c.database, "SELECT head FROM topi_chain", &here)
		second.sql(c.database, "SELECT head FROM topi_chain", &there)
		if here <= there {
			return fmt.Errorf("both are at batch %d", here)
		}
		return nil
	})
	c.blameTheStandby()
	stopCancelling()

	// Once promoted, it requires a standby of its own, which is not there yet.
	reconnect := toSecond.cut()
	t.Cleanup(reconnect)
	first.crash()
	c.promote(second)
	second.holds(c.database, "count(*) >= 3 "+waitingSessions)
	c.blameTheStandby()
	reconnect()
	resumes("the new primary got a standby")

	// The next primary falls silent in full flow, and its successor goes on alone.
	t.Cleanup(secondHost.cut())
	second.crash()
	c.promote(third)
	third.set("synchronous_standby_names", "")
	resumes("the promotion in place of a silent primary")

	w.finish()
	want := c.stateHash("--postgres", url(third.address, c.database))
	for _, p := range c.nodes {
		if got := c.stateHash("--data", p.dir); got != want {
			t.Errorf("%s has the state hash %s, and the database %s", p.address, got, want)
		}
	}
}
