//go:build curves

// Command curves measures the frame error rates of the coded links for docs/performance.md. It prints their tables, and
// draws them. Each point is a sweep, so every value that comes through is verified, and a stopped run goes on where it was.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"gonum.org/v1/gonum/mathext"

	"github.com/flatsat-sim/flatsat/harness/sweep"
)

// link is a computer's symbols stream, with the default models.
type link struct {
	computer, title string
	// published is the Eb/N0 that is published for a block error rate of publishedRate.
	published float64
	points    []point
}

const publishedRate = 1e-4

type point struct {
	ebN0 float64
	// days is how many are simulated, each with its own seed.
	days int
	sweep.Loss
}

var links = []link{
	{"fds", "Voyager CR5T: (7, 1/2) and Reed-Solomon", 2.36, []point{
		{ebN0: 1.8, days: 1}, {ebN0: 1.9, days: 1}, {ebN0: 2, days: 1}, {ebN0: 2.1, days: 1}, {ebN0: 2.2, days: 3},
		{ebN0: 2.3, days: 10}, {ebN0: 2.4, days: 30}, {ebN0: 2.5, days: 60},
	}},
	{"cds", "Galileo: (14, 1/4) and Reed-Solomon, with feedback", 0.5, []point{
		{ebN0: 0.1, days: 1}, {ebN0: 0.2, days: 1}, {ebN0: 0.3, days: 2}, {ebN0: 0.4, days: 10}, {ebN0: 0.5, days: 50},
	}},
}

func (p point) rate() float64 { return float64(p.Lost) / float64(p.Sent) }

// interval is Clopper and Pearson's, for 95%.
func (p point) interval() (low, high float64) {
	lost, kept := float64(p.Lost), float64(p.Sent-p.Lost)
	if high = 1; kept > 0 {
		high = mathext.InvRegIncBeta(lost+1, kept, 0.975)
	}
	if lost > 0 {
		low = mathext.InvRegIncBeta(lost, kept+1, 0.025)
	}
	return low, high
}

func main() {
	picture, dir := flag.String("o", "error-rates.svg", "the picture's `file`"), flag.String("sweeps", "out/curves", "the `folder` for the sweeps")
	flag.Parse()
	log.SetFlags(0)
	if err := run(*picture, *dir); err != nil {
		log.Fatal("curves: ", err)
	}
}

func run(picture, dir string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	fmt.Println("| Link | Eb/N0, dB | Frames | Lost | Frame error rate | 95% interval |\n|---|---|---|---|---|---|")
	for _, l := range links {
		for i := range l.points {
			p := &l.points[i]
			if err := p.measure(ctx, l.computer, dir); err != nil {
				return fmt.Errorf("%s at %g dB: %w", l.computer, p.ebN0, err)
			}
			low, high := p.interval()
			counts := message.NewPrinter(language.English).Sprintf("%d | %d", p.Sent, p.Lost)
			fmt.Printf("| `%s` | %.1f | %s | %s | %s to %s |\n", l.computer, p.ebN0, counts, decimal(p.rate()), decimal(low), decimal(high))
		}
	}
	return draw(picture, links)
}

// decimal gives two significant digits, and no exponent.
func decimal(v float64) string {
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.1e", v), 64) // it has just been printed
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func (p *point) measure(ctx context.Context, computer, dir string) error {
	scenario := filepath.Join(dir, computer+".yaml")
	if err := os.WriteFile(scenario, fmt.Appendf(nil, "{version: 1, computer: %s, duration: 1d}\n", computer), 0o666); err != nil {
		return err
	}
	plan := sweep.Plan{Scenario: scenario, Seeds: strconv.Itoa(p.days), EbN0: fmt.Sprint(p.ebN0), NoShrink: true}
	summary, err := sweep.Run(ctx, plan, sweep.Options{Dir: filepath.Join(dir, fmt.Sprintf("%s-%g", computer, p.ebN0))})
	if err != nil {
		return err
	} else if !summary.Passed() {
		return fmt.Errorf("a case failed: see %s", summary.Dir)
	}
	for _, o := range summary.Outcomes {
		p.Sent, p.Lost = p.Sent+o.Frames.Sent, p.Lost+o.Frames.Lost
	}
	return nil
}
