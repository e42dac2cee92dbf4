package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/internal/alarms"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

func instant(t time.Time) string {
	if t.IsZero() {
		return "-"
	}
	return t.UTC().Format("2006-01-02T15:04:05.999Z")
}

// DecodeTally writes a decode's counts, time span, gaps and corrections. The summary must have its Tally.
func DecodeTally(w io.Writer, s harness.DecodeSummary) error {
	var b strings.Builder
	t := s.Tally
	var first, last time.Time
	for _, of := range t.Types {
		if first.IsZero() || !of.First.IsZero() && of.First.Before(first) {
			first = of.First
		}
		if of.Last.After(last) {
			last = of.Last
		}
	}
	fmt.Fprintf(&b, "Records\t%s of %s, from %s\n", Number(s.Records), Count(int64(len(t.Types)), "type"), Count(s.Bytes, "byte"))
	if first.IsZero() {
		b.WriteString("Time span\tunknown: no record has a time\n")
	} else {
		fmt.Fprintf(&b, "Time span\t%s to %s (%s)\n", instant(first), instant(last), text.FormatDuration(last.Sub(first).Round(time.Millisecond)))
	}
	var all harness.ProblemTally
	for _, p := range t.Problems {
		all.Count += p.Count
		all.Bytes += p.Bytes
		all.Missing += p.Missing
	}
	fmt.Fprintf(&b, "Gaps\t%s\n", noneOr(t.Gaps, fmt.Sprintf("%s, in which the counters miss %s", Number(t.Gaps), Number(all.Missing))))
	if t.Checked == 0 {
		b.WriteString("Corrections\tnone: nothing here has a correcting code\n")
	} else {
		fmt.Fprintf(&b, "Corrections\t%s in %s of %s\n", Count(t.CorrectedBytes, "byte"), Number(t.Corrected), Count(t.Checked, "coded frame"))
	}
	fmt.Fprintf(&b, "Problems\t%s\n", noneOr(all.Count, fmt.Sprintf("%s, with %s passed over", Number(all.Count), Count(all.Bytes, "byte"))))
	if t.Packets != nil {
		writePackets(&b, t.Packets)
	}
	raised := t.Alarms.Raised()
	if t.Alarms.Watches() {
		fmt.Fprintf(&b, "Alarms\t%s\n", noneOr(int64(len(raised)), Count(int64(len(raised)), "field")+" went beyond a limit"))
	}

	b.WriteString("\nRECORD\tCOUNT\tFIRST\tLAST\n")
	for _, of := range t.Types {
		fmt.Fprintf(&b, "%s\t%s\t%s\t%s\n", of.Type.Name, Number(of.Count), instant(of.First), instant(of.Last))
	}
	writeAlarms(&b, raised)
	if t.Packets != nil {
		writeAPIDs(&b, t.Packets.ByAPID)
	}
	if all.Count > 0 {
		b.WriteString("\nPROBLEM\tCOUNT\tBYTES\tMISSING\tFIRST AT OFFSET\n")
	}
	for _, kind := range slices.Sorted(maps.Keys(t.Problems)) {
		p := t.Problems[kind]
		fmt.Fprintf(&b, "%s\t%s\t%s\t%s\t%d\n", kind, Number(p.Count), Number(p.Bytes), Number(p.Missing), p.FirstOffset)
	}
	if t.Gaps > 0 {
		b.WriteString("\nGAP AT OFFSET\tTIME\tMISSING\tDETAIL\n")
	}
	for _, p := range t.FirstGaps {
		fmt.Fprintf(&b, "%d\t%s\t%s\t%s\n", p.Offset, instant(p.Time), Number(p.Missing), p.Detail)
	}
	if more := t.Gaps - int64(len(t.FirstGaps)); more > 0 {
		fmt.Fprintf(&b, "and %s more: --record problem lists them all\n", Number(more))
	}
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, err := io.WriteString(columns, Plain(b.String()))
	if err != nil {
		return err
	}
	return columns.Flush()
}

func writePackets(b *strings.Builder, p *sim.PacketCounts) {
	fmt.Fprintf(b, "Packets\t%s: %s too long, %s too short, %s undefined, %s idle\n",
		Number(p.All.Packets+p.Idle), Number(p.All.TooLong), Number(p.All.TooShort), Number(p.All.Undefined), Number(p.Idle))
	if p.Prefix > 0 {
		fmt.Fprintf(b, "Prefix\t%s before each packet\n", Count(int64(p.Prefix), "byte"))
	}
}

func writeAPIDs(b *strings.Builder, apids []sim.APIDCounts) {
	if len(apids) > 0 {
		b.WriteString("\nAPID\tPACKETS\tTOO LONG\tTOO SHORT\tUNDEFINED\tGAPS\tMISSING\n")
	}
	for _, of := range apids {
		fmt.Fprintf(b, "%d\t%s\t%s\t%s\t%s\t%s\t%s\n",
			of.APID, Number(of.Packets), Number(of.TooLong), Number(of.TooShort), Number(of.Undefined), Number(of.Gaps), Number(of.Missing))
	}
}

func writeAlarms(b *strings.Builder, raised []*alarms.Field) {
	if len(raised) > 0 {
		b.WriteString("\nBEYOND A LIMIT\tRECORDS\tGRAVEST\tFIRST SUCH VALUE\tAT OFFSET\tTIME\n")
	}
	for _, f := range raised {
		value := strings.Join(strings.Fields(f.Value), " ")
		fmt.Fprintf(b, "%s\t%s\t%s\t%s\t%d\t%s\n", f.Name, Number(f.Count), f.Level, value, f.Offset, instant(f.Time))
	}
}

func noneOr(n int64, s string) string {
	if n == 0 {
		return "none"
	}
	return s
}
