package cleos

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/topi-auth/topi/antelope"
	"github.com/topi-auth/topi/internal/term"
)

// show prints an endpoint's reply as JSON, or else as print draws it.
func show[Request, Reply any](c *call, endpoint string, request Request, asJSON bool, print func(io.Writer, Reply)) error {
	text, err := ask(c, endpoint, request)
	if err != nil {
		return err
	}
	if asJSON {
		return term.JSON(c.Out(), text)
	}
	var reply Reply
	if err := json.Unmarshal(text, &reply); err != nil {
		return fmt.Errorf("the node's reply to %s cannot be read; -j shows it as it came: %w", endpoint, err)
	}
	print(c.Out(), reply)
	return nil
}

type producers struct {
	Rows []struct {
		Owner antelope.Name `json:"owner"`
		Key   string        `json:"producer_key"`
		URL   string        `json:"url"`
		Votes votes         `json:"total_votes"`
	} `json:"rows"`
	Votes votes  `json:"total_producer_vote_weight"`
	More  string `json:"more"`
}

// votes is a weight, which nodes write as a number or a string. Before any vote they may write "-nan".
type votes float64

func (v *votes) UnmarshalJSON(data []byte) error {
	text := strings.Trim(string(data), `"`)
	if strings.HasSuffix(text, "nan") {
		return nil
	}
	return json.Unmarshal([]byte(text), (*float64)(v))
}

func listProducers() *cobra.Command {
	var asJSON bool
	q := struct {
		JSON      bool   `json:"json"`
		Lower     string `json:"lower_bound"`
		Limit     uint32 `json:"limit"`
		TimeLimit uint32 `json:"time_limit_ms,omitzero"`
	}{JSON: true}
	cmd := command("listproducers", "List the producers, with their shares of the votes.",
		func(c *call) error { return show(c, "get_producers", q, asJSON, printProducers) },
		"system listproducers -l 21")
	cmd.Flags().BoolVarP(&asJSON, "json", "j", false, "print the node's reply")
	cmd.Flags().Uint32VarP(&q.Limit, "limit", "l", 50, "show at most `N` producers")
	cmd.Flags().StringVarP(&q.Lower, "lower", "L", "", "start at this `PRODUCER`")
	cmd.Flags().Uint32Var(&q.TimeLimit, "time-limit", 0, "let a nodeos search for this many `MS`")
	return cmd
}

// printProducers keeps to cleos's columns, which scripts cut up.
func printProducers(w io.Writer, p producers) {
	if len(p.Rows) == 0 && p.More == "" {
		fmt.Fprintln(w, "No producers found")
		return
	}
	const columns = "%-13.13s %-57.57s %-59.59s "
	fmt.Fprintf(w, columns+"Scaled votes\n", "Producer", "Producer key", "Url")
	for _, row := range p.Rows {
		fmt.Fprintf(w, columns+"%.4f\n", row.Owner, term.Safe(row.Key), term.Safe(row.URL), row.Votes/cmp.Or(p.Votes, 1))
	}
	if p.More != "" {
		fmt.Fprintf(w, "-L %s for more\n", term.Safe(p.More))
	}
}

type schedule struct {
	Version   json.Number `json:"version"`
	Producers []struct {
		Name      antelope.Name      `json:"producer_name"`
		Key       string             `json:"block_signing_key"` // before EOSIO 2.0
		Authority [2]json.RawMessage `json:"authority"`         // a variant: its type and its value
	} `json:"producers"`
}

type schedules struct{ Active, Pending, Proposed *schedule }

func getSchedule() *cobra.Command {
	var asJSON bool
	cmd := command("schedule", "Show the active, pending and proposed schedules of producers.",
		func(c *call) error {
			return show(c, "get_producer_schedule", struct{}{}, asJSON, func(w io.Writer, s schedules) {
				printSchedule(w, "active", s.Active)
				printSchedule(w, "pending", s.Pending)
				printSchedule(w, "proposed", s.Proposed)
			})
		},
		"get schedule", "get schedule -j")
	cmd.Flags().BoolVarP(&asJSON, "json", "j", false, "print the node's reply")
	return cmd
}

func printSchedule(w io.Writer, name string, s *schedule) {
	if s == nil {
		fmt.Fprintf(w, "%s schedule empty\n\n", name)
		return
	}
	const row = "    %-13s %s\n"
	fmt.Fprintf(w, "%s schedule version %s\n", name, s.Version)
	fmt.Fprintf(w, row, "Producer", "Producer Authority")
	fmt.Fprintf(w, row, "=============", "==================")
	for _, p := range s.Producers {
		var authority bytes.Buffer
		_ = json.Compact(&authority, p.Authority[1]) // it is absent if there is a key
		fmt.Fprintf(w, row, p.Name, term.Safe(cmp.Or(p.Key, authority.String())))
	}
	fmt.Fprintln(w)
}
