package plainhttp

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/topi-auth/topi/internal/limits"
)

// reply is the http.ResponseWriter of a plain request. Replies are pooled, so
// an idle connection holds none.
type reply struct {
	to     *connection
	header http.Header
	status int
	out    bytes.Buffer // what is still to be sent
	whole  bool         // the body has been given
	last   bool         // the connection ends with it
	err    error

	date     []byte
	dateTime int64 // the second that date spells
}

var replies = sync.Pool{New: func() any { return &reply{header: http.Header{}} }}

func newReply(to *connection) *reply {
	r := replies.Get().(*reply)
	r.to, r.status, r.whole, r.err = to, 0, false, nil
	return r
}

func (r *reply) Header() http.Header { return r.header }

func (r *reply) WriteHeader(status int) { r.status = status }

// Write keeps a small body until the handler returns, so that a client which has
// its reply finds it counted and logged. It sends a large one without copying it.
func (r *reply) Write(body []byte) (int, error) {
	if r.whole {
		r.err = errors.New("the reply to a plain request must be written at once")
		return 0, r.err
	}
	r.whole = true
	r.writeHead(len(body))
	if len(body) <= limits.SmallCall {
		return r.out.Write(body)
	}
	r.send(r.out.Bytes())
	r.send(body)
	r.out.Reset()
	return len(body), r.err
}

func (r *reply) writeHead(length int) {
	status := cmp.Or(r.status, http.StatusOK)
	head := append(r.out.AvailableBuffer(), "HTTP/1.1 "...)
	head = strconv.AppendInt(head, int64(status), 10)
	head = append(append(head, ' '), http.StatusText(status)...)
	head = append(append(head, "\r\nDate: "...), r.today()...)
	head = strconv.AppendInt(append(head, "\r\nContent-Length: "...), int64(length), 10)
	r.last = r.to.request.Close || r.to.listener.isClosed()
	if r.last {
		head = append(head, "\r\nConnection: close"...)
	}
	r.out.Write(append(head, "\r\n"...))
	delete(r.header, "Content-Length")
	_ = r.header.Write(&r.out) // a buffer takes everything
	r.out.WriteString("\r\n")
}

func (r *reply) today() []byte {
	if now := time.Now(); now.Unix() != r.dateTime {
		r.date, r.dateTime = now.UTC().AppendFormat(r.date[:0], http.TimeFormat), now.Unix()
	}
	return r.date
}

func (r *reply) send(data []byte) {
	if r.err == nil && len(data) > 0 {
		_, r.err = r.to.Write(data)
	}
}

// finish sends what is left and gives up the reply. It reports whether the connection can take another request.
func (r *reply) finish() (reusable bool) {
	if !r.whole {
		r.writeHead(0)
	}
	r.send(r.out.Bytes())
	reusable = r.err == nil && !r.last
	r.to = nil
	r.out.Reset()
	clear(r.header)
	replies.Put(r)
	return reusable
}
