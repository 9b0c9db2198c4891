package snapshot

import (
	"bytes"
	"context"
	"io"
	"sync/atomic"
)

const (
	chunkBytes  = 128 << 10
	chunksAhead = 8
)

// ahead unpacks a file in a goroutine of its own. That uses a second core, and
// lets its reader give up while a pipe has nothing to say.
type ahead struct {
	ctx    context.Context
	chunks chan []byte
	err    error // set before chunks is closed
	rest   []byte
	taken  atomic.Int64 // bytes of the file
}

// readAhead goes on until the file or ctx ends.
func readAhead(ctx context.Context, file io.Reader) *ahead {
	a := &ahead{ctx: ctx, chunks: make(chan []byte, chunksAhead)}
	go func() {
		defer close(a.chunks)
		a.err = unpack(a, counted{file, a})
	}()
	return a
}

func (a *ahead) Write(p []byte) (int, error) {
	select {
	case a.chunks <- bytes.Clone(p):
		return len(p), nil
	case <-a.ctx.Done():
		return 0, a.ctx.Err()
	}
}

func (a *ahead) Read(p []byte) (int, error) {
	for open := true; len(a.rest) == 0; {
		select {
		case a.rest, open = <-a.chunks:
		case <-a.ctx.Done():
			return 0, a.ctx.Err()
		}
		if !open && a.err == nil {
			return 0, io.EOF
		} else if !open {
			return 0, a.err
		}
	}
	n := copy(p, a.rest)
	a.rest = a.rest[n:]
	return n, nil
}

// counted is the file as ahead reads it.
type counted struct {
	file  io.Reader
	ahead *ahead
}

func (c counted) Read(p []byte) (int, error) {
	if err := c.ahead.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := c.file.Read(p)
	c.ahead.taken.Add(int64(n))
	return n, err
}
