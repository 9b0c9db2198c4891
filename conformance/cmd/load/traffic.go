package main

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// work is a series of transactions.
type work struct {
	count int
	body  func(i int) []byte // safe for concurrent use
}

// traffic sends work over many connections, each with one request at a time.
type traffic struct {
	work
	host        string
	connections int
	duration    time.Duration // 0 for no limit
	rate        int           // a second; 0 for no pacing

	start time.Time
	taken atomic.Int64 // how many transactions the connections have asked for
}

// figures is what a run measured.
type figures struct {
	Transactions int           `json:"transactions"`
	Elapsed      time.Duration `json:"elapsed"`
	PerSecond    float64       `json:"per_second"`
	P50          time.Duration `json:"p50"`
	P99          time.Duration `json:"p99"`
}

// send opens every connection before it starts the clock.
func (t *traffic) send(ctx context.Context) (figures, error) {
	var connections []*connection
	for range t.connections {
		c, err := dial(ctx, t.host)
		if err != nil {
			return figures{}, err
		}
		defer c.Close()
		connections = append(connections, c)
	}

	latencies := make([][]time.Duration, len(connections))
	senders, ctx := errgroup.WithContext(ctx)
	t.start = time.Now()
	for i, c := range connections {
		senders.Go(func() (err error) {
			latencies[i], err = t.sendOn(ctx, c)
			return err
		})
	}
	err := senders.Wait()
	elapsed := time.Since(t.start)
	if err != nil {
		return figures{}, err
	}
	return summarize(slices.Concat(latencies...), elapsed), nil
}

// sendOn returns how long each reply took.
func (t *traffic) sendOn(ctx context.Context, c *connection) ([]time.Duration, error) {
	var latencies []time.Duration
	for ctx.Err() == nil {
		i, more := t.next()
		if !more {
			return latencies, nil
		}
		body := t.body(i)
		sent := time.Now()
		err := c.execute(body)
		if err != nil {
			return nil, fmt.Errorf("transaction %d: %w", i, err)
		}
		latencies = append(latencies, time.Since(sent))
	}
	return nil, ctx.Err()
}

// next takes a transaction, and waits until it is due. The first is always sent.
func (t *traffic) next() (i int, more bool) {
	i = int(t.taken.Add(1)) - 1
	elapsed := time.Since(t.start)
	due := elapsed
	if t.rate > 0 {
		due = max(elapsed, time.Duration(i)*time.Second/time.Duration(t.rate))
	}
	tooLate := t.duration > 0 && due >= t.duration && i > 0
	if i >= t.count || tooLate {
		return 0, false
	}
	time.Sleep(due - elapsed)
	return i, true
}

func summarize(latencies []time.Duration, elapsed time.Duration) figures {
	slices.Sort(latencies)
	count := len(latencies)
	return figures{
		Transactions: count,
		Elapsed:      elapsed,
		PerSecond:    float64(count) / elapsed.Seconds(),
		P50:          latencies[count/2],
		P99:          latencies[count*99/100],
	}
}
