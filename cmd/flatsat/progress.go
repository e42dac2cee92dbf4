package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress draws a bar at a terminal. Elsewhere, as in a job's log, it writes a line at each tenth.
type progress struct {
	to     io.Writer
	noun   string
	bar    *progressbar.ProgressBar
	tenths int
}

func newProgress(to io.Writer, noun string) *progress { return &progress{to: to, noun: noun} }

// update does its best: a message that cannot be written is no reason to stop.
func (p *progress) update(done, failed, total int) {
	if file, ok := p.to.(*os.File); p.bar == nil && total > 0 && ok && term.IsTerminal(int(file.Fd())) {
		p.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(p.to), progressbar.OptionShowCount(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetRenderBlankState(true))
	}
	if p.bar != nil {
		p.bar.Describe(fmt.Sprintf("%s, %d failed", p.noun, failed))
		_ = p.bar.Set(done)
	} else if tenths := 10 * done / max(total, 1); tenths > p.tenths {
		p.tenths = tenths
		_, _ = fmt.Fprintf(p.to, "%d of %d %s, %d failed\n", done, total, p.noun, failed)
	}
}

func (p *progress) finish() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
