package program

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
)

// shell passes the path in a variable, which cmd.exe expands once, within quotation marks.
func shell(ctx context.Context, command, path string) *exec.Cmd {
	const variable = `"%FLATSAT_DOWNLINK%"`
	command = strings.NewReplacer(`"`+Placeholder+`"`, variable, Placeholder, variable).Replace(command)
	cmd := exec.CommandContext(ctx, "cmd.exe")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /d /s /c "` + command + `"`}
	cmd.Env = append(os.Environ(), "FLATSAT_DOWNLINK="+path)
	cmd.Cancel = func() error { return exec.Command("taskkill", "/t", "/f", "/pid", strconv.Itoa(cmd.Process.Pid)).Run() }
	return cmd
}

func run(cmd *exec.Cmd) error {
	const unknownCommand = 9009
	err := cmd.Run()
	if cmd.Process == nil || cmd.ProcessState.ExitCode() == unknownCommand {
		return fmt.Errorf("%w: %w", ErrNotFound, err)
	} else if errors.Is(err, exec.ErrWaitDelay) {
		return nil
	}
	return err
}

// Quote returns a word as the shell needs it.
func Quote(word string) string { return syscall.EscapeArg(word) }
