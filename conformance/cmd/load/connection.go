package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/topi-auth/topi/conformance/internal/node"
)

// connection writes its own requests. The tool shares its cores with the node
// that it measures, and http.Client would take a third of them or more.
type connection struct {
	net.Conn
	host    string
	in      *bufio.Reader
	request []byte
	reply   bytes.Buffer
}

func dial(ctx context.Context, host string) (*connection, error) {
	dialer := net.Dialer{Timeout: node.Timeout}
	conn, err := dialer.DialContext(ctx, "tcp", host)
	if err != nil {
		return nil, err
	}
	return &connection{Conn: conn, host: host, in: bufio.NewReaderSize(conn, 16<<10)}, nil
}

// execute sends a transaction and waits for the reply that it was executed.
func (c *connection) execute(body []byte) error {
	err := c.SetDeadline(time.Now().Add(node.Timeout))
	if err != nil {
		return err
	}
	const format = "POST /v1/chain/send_transaction HTTP/1.1\r\nHost: %s\r\nContent-Length: %d\r\n\r\n%s"
	c.request = fmt.Appendf(c.request[:0], format, c.host, len(body), body)
	_, err = c.Write(c.request)
	if err != nil {
		return err
	}

	response, err := http.ReadResponse(c.in, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	c.reply.Reset()
	_, err = c.reply.ReadFrom(response.Body)
	if err != nil {
		return err
	}
	return checkExecuted(node.Reply{Status: response.StatusCode, Body: c.reply.Bytes()})
}
