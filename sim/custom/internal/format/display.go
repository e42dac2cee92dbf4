package format

import (
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A report stays readable with so many plots of so many traces.
const (
	mostPlots  = 12
	mostTraces = 6
)

// Display plots the numbers that a definition says most about: those of one packet that share a unit go together, and the packets take turns.
// Those with no unit come last.
func (s *Spacecraft) Display() dict.Display {
	byPacket := make([][]dict.Plot, len(s.Packets))
	for i, p := range s.Packets {
		byPacket[i] = p.plots()
	}
	var measured, others []dict.Plot
	for turn := range mostPlots {
		for _, plots := range byPacket {
			switch {
			case turn >= len(plots):
			case plots[turn].Unit != "":
				measured = append(measured, plots[turn])
			default:
				others = append(others, plots[turn])
			}
		}
	}
	all := slices.Concat(measured, others)
	return dict.Display{Plots: all[:min(len(all), mostPlots)]}
}

// interest is 0 for a field that is not worth a plot, and greatest for a measurement that has limits.
func interest(f *dict.Field) int {
	isFiller := containsAny(strings.ToUpper(lastName(f.Name)), "SPARE", "PAD", "FILL", "RESERVED")
	if !isCount(f) || f.Structural || f.Fixed != nil || f.Labelled || f.Width < 4 || isFiller {
		return 0
	}
	score := 1
	for _, has := range []bool{f.Unit != "", f.Calibrated() || f.Kind == dict.Float, f.Limits != nil} {
		if has {
			score++
		}
	}
	return score
}

func (p *Packet) plots() []dict.Plot {
	var fields []*dict.Field
	for i := range p.Layout.Fields {
		if f := &p.Layout.Fields[i]; interest(f) > 0 {
			fields = append(fields, f)
		}
	}
	slices.SortStableFunc(fields, func(a, b *dict.Field) int { return interest(b) - interest(a) })
	var plots []dict.Plot
	for _, f := range fields {
		trace := dict.Trace{Label: f.Name, Record: p.Layout, Field: f.Name}
		i := slices.IndexFunc(plots, func(plot dict.Plot) bool { return f.Unit != "" && plot.Unit == f.Unit && len(plot.Traces) < mostTraces })
		switch {
		case i >= 0:
			plots[i].Traces = append(plots[i].Traces, trace)
			plots[i].Title = p.Layout.Name + ": values in " + f.Unit
			plots[i].Quantity = "Value"
			plots[i].Doc = ""
		case len(plots) < mostPlots:
			plots = append(plots, dict.Plot{
				Title: p.Layout.Name + ": " + f.Name, Doc: f.Doc,
				Quantity: lastName(f.Name), Unit: f.Unit, Traces: []dict.Trace{trace},
			})
		}
	}
	return plots
}
