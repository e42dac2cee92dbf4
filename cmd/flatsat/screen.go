package main

import (
	"io"
	"os"
	"sync"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/flatsat-sim/flatsat/harness/report"
)

// screen is what a person reads: standard error, and standard output if that is a terminal.
// Whatever a command prints there passes through [report.Plain], so no text from elsewhere can control the terminal.
type screen struct {
	sync.Mutex
	// erase, while a progress bar is shown, takes it away.
	erase func()
}

// screenWriter is one of a screen's two streams.
type screenWriter struct {
	*screen
	to       io.Writer
	terminal bool
	// partial is the start of a character that the next write will finish.
	partial []byte
}

// guard returns standard output and standard error as commands are to use them. Data for a file or a pipe is left as it is.
func guard(stdout, stderr io.Writer) (io.Writer, io.Writer) {
	s := &screen{}
	if atTerminal(stdout) {
		stdout = &screenWriter{screen: s, to: stdout, terminal: true}
	}
	return stdout, &screenWriter{screen: s, to: stderr, terminal: atTerminal(stderr)}
}

func atTerminal(w io.Writer) bool {
	switch w := w.(type) {
	case *screenWriter:
		return w.terminal
	case *os.File:
		return term.IsTerminal(int(w.Fd()))
	}
	return false
}

func (w *screenWriter) Write(p []byte) (int, error) {
	w.Lock()
	defer w.Unlock()
	w.clear()
	w.partial = append(w.partial, p...)
	whole := len(w.partial)
	for i := max(whole-utf8.UTFMax+1, 0); i < whole; i++ {
		if !utf8.FullRune(w.partial[i:]) {
			whole = i
		}
	}
	_, err := io.WriteString(w.to, report.Plain(string(w.partial[:whole])))
	w.partial = append(w.partial[:0], w.partial[whole:]...)
	if err != nil {
		return 0, err
	}
	return len(p), nil
}

// clear must be called with the lock held.
func (s *screen) clear() {
	if s.erase != nil {
		s.erase()
		s.erase = nil
	}
}
