package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"time"
)

// traffic is one run of the conformance load tool. A zero leaves the tool's default.
type traffic struct {
	work        string
	count       int
	accounts    int
	connections int
	rate        int // a second
	duration    time.Duration
}

// figures is what the tool measured.
type figures struct {
	Transactions int
	PerSecond    float64 `json:"per_second"`
	Elapsed, P99 time.Duration

	cpu time.Duration // that the tool itself took
}

func (r *run) send(n *node, t traffic) (sent figures, err error) {
	args := []string{"-json", "-url", n.URL(), "-work", t.work, "-for", t.duration.String()}
	for name, value := range map[string]int{"n": t.count, "accounts": t.accounts, "c": t.connections, "rate": t.rate} {
		if value != 0 {
			args = append(args, fmt.Sprintf("-%s=%d", name, value))
		}
	}
	var out bytes.Buffer
	took, err := r.command(r.loader, time.Hour, &out, args...)
	if err != nil {
		return figures{}, err
	}
	sent.cpu = took.cpu
	err = json.Unmarshal(out.Bytes(), &sent)
	return sent, err
}

// populate creates the accounts that the work "spread" uses.
func (r *run) populate(n *node, accounts int) error {
	_, err := r.send(n, traffic{work: "populate", accounts: accounts, connections: 4})
	return err
}
