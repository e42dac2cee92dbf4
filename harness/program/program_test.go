//go:build unix

package program_test

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/program"
)

const awkward = "a b'c\"d $HOME `x` *;&|\\ {} é\n-"

func downlink(t *testing.T) string {
	path := filepath.Join(t.TempDir(), awkward)
	require.NoError(t, os.WriteFile(path, []byte("bytes"), 0o666))
	return path
}

func TestThePathIsOneArgumentHoweverItIsQuoted(t *testing.T) {
	path := downlink(t)
	for command, want := range map[program.Command]string{
		`printf '<%s>' {}`:        "<" + path + ">",
		`printf '<%s>' "{}" '{}'`: "<" + path + "><" + path + ">",
		`printf '<%s>' --in={}`:   "<--in=" + path + ">",
		`cat < {}`:                "bytes",
		`cat`:                     "bytes",
	} {
		var out strings.Builder
		require.NoError(t, command.Run(t.Context(), path, &out, io.Discard), command)
		assert.Equal(t, want, out.String(), command)
	}
}

func TestQuoteSurvivesTheShell(t *testing.T) {
	word := strings.ReplaceAll(awkward, program.Placeholder, "")
	var out strings.Builder
	require.NoError(t, program.Command("printf %s "+program.Quote(word)).Run(t.Context(), downlink(t), &out, io.Discard))
	assert.Equal(t, word, out.String())
}

func TestChildrenEndWithTheCommand(t *testing.T) {
	// The child holds a named pipe open, so its end shows as the end of that file.
	pipe := filepath.Join(t.TempDir(), "pipe")
	require.NoError(t, syscall.Mkfifo(pipe, 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	path, done := downlink(t), make(chan error)
	go func() {
		done <- program.Command("(echo started; exec sleep 3600) > "+program.Quote(pipe)+" & wait").Run(ctx, path, io.Discard, io.Discard)
	}()
	file, err := os.Open(pipe)
	require.NoError(t, err)
	reader := bufio.NewReader(file)
	_, err = reader.ReadString('\n')
	require.NoError(t, err)
	cancel()
	require.Error(t, <-done)
	_, err = reader.ReadByte()
	require.ErrorIs(t, err, io.EOF)
	require.NoError(t, file.Close())
}

func TestAFuncThatDoesNotReturnFails(t *testing.T) {
	var stderr strings.Builder
	err := program.Func(func(io.Reader, io.Writer) error { panic("lost") }).Run(t.Context(), downlink(t), io.Discard, &stderr)
	require.EqualError(t, err, "panic: lost")
	assert.Contains(t, stderr.String(), "program_test.go")

	err = program.Func(func(io.Reader, io.Writer) error { runtime.Goexit(); return nil }).Run(t.Context(), downlink(t), io.Discard, io.Discard)
	assert.ErrorContains(t, err, "without returning")
}
