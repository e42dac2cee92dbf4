package console

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func connect(t *testing.T, s *Server) net.Conn {
	c, err := net.Dial("tcp", strings.Trim(strings.TrimPrefix(s.URL, "http://"), "/"))
	require.NoError(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

// exchange sends a request as it is written, and returns the status and body of the answer.
func exchange(t *testing.T, c net.Conn, request string) string {
	go func() { _, _ = io.WriteString(c, request) }() // the server need not read it all
	answer, err := http.ReadResponse(bufio.NewReader(c), nil)
	require.NoError(t, err)
	defer func() { _ = answer.Body.Close() }()
	body, _ := io.ReadAll(answer.Body) // a refusal may end with the connection
	return fmt.Sprint(answer.StatusCode, " ", string(body))
}

const askState = "GET /api/state HTTP/1.1\r\nHost: localhost\r\n\r\n"

func TestAConnectionTooManyIsToldSo(t *testing.T) {
	s, ask := start(t, false, "")
	var all []net.Conn
	for range 2*maxConnections + 1 {
		all = append(all, connect(t, s))
	}
	_, err := all[2*maxConnections].Read(make([]byte, 1))
	require.ErrorIs(t, err, io.EOF)
	assert.Regexp(t, "^503 .*up to 64 connections", exchange(t, all[maxConnections], askState))
	assert.Regexp(t, "^200 ", exchange(t, all[maxConnections-1], askState))
	for _, c := range all {
		require.NoError(t, c.Close())
	}
	for s.connectionCount.open.Load() > 0 {
		time.Sleep(time.Millisecond)
	}
	assert.Equal(t, http.StatusOK, ask("GET", "/api/state"))
}

func TestALongRequestIsRefused(t *testing.T) {
	s, _ := start(t, false, "")
	long := strings.Repeat("f", 2*maxBody)
	assert.Regexp(t, "^400 .*too large: the limit is 64 KiB", exchange(t, connect(t, s), fmt.Sprintf(
		"POST /api/commands HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n{\"raw\":\"%s\"}", len(long)+10, long)))
	assert.Regexp(t, "^431 ", exchange(t, connect(t, s), "GET /"+long+" HTTP/1.1\r\nHost: localhost\r\n\r\n"))
}

func TestAClientThatNeverEndsItsRequestIsDropped(t *testing.T) {
	usual := patience
	patience = 20 * time.Millisecond
	s, _ := start(t, false, "")
	patience = usual
	c := connect(t, s)
	_, _ = io.WriteString(c, askState[:20]) // it may have been dropped already
	answer, _ := io.ReadAll(c)              // it ends only when the server closes it
	assert.NotContains(t, string(answer), "200 OK")
}
