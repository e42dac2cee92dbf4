package link

import (
	"context"
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func open(t *testing.T, s string, c Config) *Link {
	t.Helper()
	l, err := Open(t.Context(), mustParse(t, s), c)
	require.NoError(t, err)
	t.Cleanup(func() { _ = l.Close() })
	return l
}

func dial(t *testing.T, l *Link) {
	t.Helper()
	c, err := net.Dial("tcp", l.Spec.Address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = c.Close() })
	require.NoError(t, l.Wait(t.Context()))
}

func TestAStalledReaderNeverGrowsTheQueue(t *testing.T) {
	l, unit, offered := open(t, "tcp-listen://:0", Config{Sends: true, Stall: Drop}), make([]byte, 4000), int64(0)
	dial(t, l)
	for ; l.Counts().Dropped < 5000; offered++ {
		require.NoError(t, l.Send(t.Context(), unit))
	}
	l.mu.Lock()
	assert.LessOrEqual(t, l.peers[0].queued, queueSize)
	l.mu.Unlock()
	require.NoError(t, l.Close())
	assert.Equal(t, offered, l.Counts().Sent+l.Counts().Dropped, "every unit is counted")
}

func TestOneLostUnitIsSaidInTheSingular(t *testing.T) {
	notices := make(chan string, 8)
	l := open(t, "tcp-listen://:0", Config{Sends: true, Notice: func(m string) { notices <- m }})
	require.NoError(t, l.Send(t.Context(), []byte{1}))
	dial(t, l)
	assert.Contains(t, <-notices, "connected; 1 unit was lost meanwhile")
}

func TestTheCommandOfAClientThatLeavesAtOnceIsRead(t *testing.T) {
	l := open(t, "tcp-listen://:0", Config{Sends: true, Receives: &commands, Stall: Drop})
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		for ctx.Err() == nil {
			_ = l.Send(ctx, make([]byte, 100))
			_ = sleep(ctx, 1)
		}
		close(done)
	}()
	for i := range byte(100) {
		c, err := net.Dial("tcp", l.Spec.Address)
		require.NoError(t, err)
		_, err = c.Write(command(i))
		require.NoError(t, err)
		require.NoError(t, c.Close())
		require.Equal(t, command(i), <-l.Received())
	}
	stop()
	<-done
}
