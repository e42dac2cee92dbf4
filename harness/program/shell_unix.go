//go:build unix

package program

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"syscall"
)

// shell passes the path as the script's first argument, so that no character of it is read as shell syntax.
func shell(ctx context.Context, command, path string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", substitute(command), "sh", path)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

// substitute writes $1 for each placeholder, quoted as its place needs.
func substitute(command string) string {
	var b strings.Builder
	var quote byte
	for i := 0; i < len(command); i++ {
		c := command[i]
		switch {
		case strings.HasPrefix(command[i:], Placeholder):
			b.WriteString(map[byte]string{0: `"$1"`, '"': `${1}`, '\'': `'"$1"'`}[quote])
			i += len(Placeholder) - 1
			continue
		case c == '\\' && quote != '\'' && i+1 < len(command):
			b.WriteByte(c)
			i++
			c = command[i]
		case c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		}
		b.WriteByte(c)
	}
	return b.String()
}

func run(cmd *exec.Cmd) error {
	err := cmd.Run()
	if cmd.Process == nil {
		return fmt.Errorf("%w: %w", ErrNotFound, err)
	}
	_ = cmd.Cancel() // whatever it left running; an error says that there is nothing
	if code := cmd.ProcessState.ExitCode(); code == 126 || code == 127 {
		return fmt.Errorf("%w: %w", ErrNotFound, err)
	}
	if errors.Is(err, exec.ErrWaitDelay) {
		return nil
	}
	return err
}

// Quote returns a word as the shell needs it.
func Quote(word string) string {
	if word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./=,:+") == "" {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
