package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/topi-auth/topi/client"
	"github.com/topi-auth/topi/internal/testkit/snapshots"
	"github.com/topi-auth/topi/internal/words"
)

// longPatience bounds a command that reads a whole chain.
const longPatience = 20 * time.Minute

// systemAccounts are in every generated snapshot, beside those that were asked for.
const systemAccounts = 3

// create writes a file among the generated ones, and returns its path.
func (r *run) create(name string, write func(io.Writer) error) (string, error) {
	path := filepath.Join(r.generated(), name)
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	out := bufio.NewWriter(file)
	return path, errors.Join(write(out), out.Flush(), file.Close())
}

func (r *run) snapshotOf(kind string, chain func(version uint32, accounts, rowsEach int) *snapshots.State, accounts int) (string, error) {
	const version, rowsEach = 8, 5
	return r.create(fmt.Sprintf("%s-%d.bin", kind, accounts), func(w io.Writer) error {
		return snapshots.Write(w, chain(version, accounts, rowsEach).Sections())
	})
}

// savedTown writes a town's accounts as replies to get_account, cut down to their permissions.
func (r *run) savedTown(accounts int) (string, error) {
	type reply struct {
		Name        string              `json:"account_name"`
		Permissions []client.Permission `json:"permissions"`
	}
	return r.create(fmt.Sprintf("town-%d.jsonl", accounts), func(w io.Writer) error {
		lines := json.NewEncoder(w)
		for n := range accounts {
			a := snapshots.Resident(n, accounts)
			saved := reply{Name: a.Name.String()}
			for _, p := range a.Permissions {
				saved.Permissions = append(saved.Permissions, client.Permission{Name: p.Name, Parent: p.Parent, Authority: p.Authority, Links: []client.LinkedAction{}})
			}
			if err := lines.Encode(saved); err != nil {
				return err
			}
		}
		return nil
	})
}

// A tail keeps the end of what is written to it.
type tail struct{ text []byte }

func (t *tail) Write(p []byte) (int, error) {
	const kept = 1 << 16
	t.text = append(t.text, p...)
	if len(t.text) > 2*kept {
		t.text = append(t.text[:0], t.text[len(t.text)-kept:]...)
	}
	return len(p), nil
}

// auditAll audits a source as a user would, and wants every one of its accounts examined.
func (r *run) auditAll(binary, source string, accounts int, asJSON bool) (cost, error) {
	args, want := []string{"audit", "--from", source, "--fail-on", "never"}, "Audited "+words.Count(accounts, "account")+":"
	if asJSON {
		args, want = append(args, "--json"), `"complete": true`
	}
	var out tail
	c, err := r.command(binary, longPatience, &out, args...)
	if err == nil && !bytes.Contains(out.text, []byte(want)) {
		err = fmt.Errorf("it does not say %q, and ends: %s", want, lastLines(string(out.text)))
	}
	if err != nil {
		return c, fmt.Errorf("%s audit --from %s: %w", binary, source, err)
	}
	return c, nil
}

// wholeChain audits snapshots of a town, whose accounts mostly have a finding, and of a crowd, which has the most keys.
func (r *run) wholeChain() error {
	accounts := size(r, 2_000_000, 2000)
	town, err := r.snapshotOf("town", snapshots.Town, accounts)
	if err != nil {
		return err
	}
	crowd, err := r.snapshotOf("crowd", snapshots.Crowd, accounts)
	if err != nil {
		return err
	}
	var costs [3]cost
	for i, c := range []struct {
		measure, path string
		asJSON        bool
	}{{"as text", town, false}, {"as JSON", town, true}, {"two keys each", crowd, false}} {
		if costs[i], err = r.auditAll(r.topi, c.path, accounts+systemAccounts, c.asJSON); err != nil {
			return err
		}
		r.add("audit of 2,000,000 accounts, "+c.measure, costs[i].peak, "MiB resident at the peak", under(1024), "%s", costs[i].each(accounts))
	}
	if r.earlier == "" {
		r.omitted = append(r.omitted, "the audit's rate against an earlier one: name a binary with -earlier")
		return nil
	}
	return r.againstEarlier(costs[0], accounts)
}

// againstEarlier gives the earlier binary a tenth of the town as saved accounts, which every release reads.
func (r *run) againstEarlier(now cost, accounts int) error {
	fewer := accounts / 10
	saved, err := r.savedTown(fewer)
	if err != nil {
		return err
	}
	then, err := r.auditAll(r.earlier, saved, fewer, false)
	if err != nil {
		return err
	}
	r.add("audit's rate, by the clock", 10*then.wall.Seconds()/now.wall.Seconds(), "× the earlier one's", atLeast(3), "which took %s", then.each(fewer))
	r.add("audit's rate, by CPU time", 10*then.cpu.Seconds()/now.cpu.Seconds(), "× the earlier one's", target{}, "")
	return nil
}

// each gives the times, in all and for one of so many accounts.
func (c cost) each(accounts int) string {
	micros := func(d time.Duration) float64 { return d.Seconds() * 1e6 / float64(accounts) }
	return fmt.Sprintf("%.1f s (%.1f s of CPU), or %.1f µs (%.1f) an account", c.wall.Seconds(), c.cpu.Seconds(), micros(c.wall), micros(c.cpu))
}
