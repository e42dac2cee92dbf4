package view

import (
	_ "embed" // for the page and its style
	"fmt"
	"html/template"
	"io"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/internal/chart"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// ReportMark opens every report.
const ReportMark = "<!DOCTYPE html>\n<html lang=\"en\" class=\"flatsat-report\">"

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string
)

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"number": report.Number, "count": report.Count, "elapsed": elapsed,
		"style": func() template.CSS { return template.CSS(pageStyle) }, "version": harness.Version,
	}).Parse(pageSource))
})

// page is a report: of some runs, or of a sweep.
type page struct {
	verdict
	Runs  []*runSection
	Sweep *sweepSection
}

// verdict is an outcome, what it is of, and the reason in a sentence.
type verdict struct {
	// Word is PASS, FAIL or UNCHECKED, and names a class of the style.
	Word, Name, Reason string
	// Caveats say what it does not cover.
	Caveats []string
	// Failure is set for a run that failed.
	Failure *failure
}

// failure is what a reader needs first of a failed run.
type failure struct {
	Reasons []string
	// Decoder is "" for our own. Target is the link to a flight computer, if one was tested.
	Decoder, Target, Repeat string
}

func passOrFail(passed bool) string {
	if passed {
		return "PASS"
	}
	return "FAIL"
}

// write leaves no character in the page that could reorder its text or, when it is printed, control a terminal.
func (p *page) write(w io.Writer) error {
	var b strings.Builder
	if err := pageTemplate().Execute(&b, p); err != nil {
		return err
	}
	_, err := io.WriteString(w, report.Plain(strings.ReplaceAll(b.String(), "\r", "")))
	return err
}

func elapsed(seconds float64) string {
	return text.FormatDuration(time.Duration(math.Round(seconds*1e3)) * time.Millisecond)
}

// drawing is a chart at two widths, of which the style shows the one that suits the screen.
type drawing struct {
	Title        string
	Notes        []string
	Wide, Narrow template.HTML
}

const wideWidth, narrowWidth = 960, 360

func draw(title string, notes []string, charts ...*chart.Chart) (*drawing, error) {
	var wide, narrow strings.Builder
	if err := chart.SVG(&wide, wideWidth, charts...); err != nil {
		return nil, fmt.Errorf("%s: %w", title, err)
	}
	err := chart.SVG(&narrow, narrowWidth, charts...)
	// The canvas escapes the text that it draws.
	return &drawing{
		Title:  title,
		Notes:  notes,
		Wide:   template.HTML(wide.String()),
		Narrow: template.HTML(narrow.String()),
	}, err
}
