package fds

import (
	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/instruments"
	"github.com/flatsat-sim/flatsat/fds/internal/mux"
	"github.com/flatsat-sim/flatsat/sim"
)

// dataMode is a row of Tables 4.1.4-1, 5.7-1, 5.8-1 and 6.7-1.
type dataMode struct {
	// format is what it sends. PB15 sends EH24 too, which takes as long.
	format     *format.Format
	processing instruments.Processing
	// autocal is the speed of the autocals: 4 for GS&E, 1 for cruise, and 0 where they are not executed.
	autocal int64
	records *format.Format
	plays   bool
	safes   bool
	// lowRate marks a mode that sends EL40 on the low-rate channel as well.
	lowRate bool
}

var dataModes = map[int64]dataMode{
	format.ModeCR5T: {format: format.CR5T, processing: instruments.Cruise, autocal: 1},
	format.ModeUV5a: {format: format.UV5a, processing: instruments.Cruise, autocal: 1},
	format.ModeGS08: {format: format.GS08, processing: instruments.GSE, autocal: 4, records: format.GS09, lowRate: true},
	format.ModeGS4b: {format: format.GS08, processing: instruments.GSE, autocal: 4, records: format.GS4c, lowRate: true},
	format.ModeEL40: {format: format.EL40, safes: true},
	format.ModeEH12: {format: format.EH12, safes: true, records: format.EHRH},
	format.ModePB05: {format: format.GS4c, autocal: 4, plays: true, lowRate: true},
	format.ModePB12: {format: format.PB12, autocal: 1, plays: true},
	format.ModePB14: {format: format.GS4b, autocal: 4, plays: true, lowRate: true},
	format.ModePB15: {format: format.GS08, autocal: 4, plays: true, lowRate: true},
	format.ModeCR7a: {format: format.CR7a, processing: instruments.VIM7, autocal: 1},
}

// inProgram reports whether the program has a data mode.
func (f *computer) inProgram(mode int64) bool {
	_, exists := dataModes[mode]
	return exists && (mode == format.ModeEL40 || f.vim7 == (mode == format.ModeCR7a))
}

// endFrame makes, sends and records the frame that began at a count.
func (f *computer) endFrame(mode dataMode, count int64) {
	if mode.plays {
		f.play(count)
		return
	}
	var frame *mux.Frame
	if !f.rehearsing() {
		frame = f.packer.Build(mode.format, f.id(mode.format), count, f.produce)
		f.down.send(f.at(f.count), frame, nil)
	}
	if mode.records != nil {
		f.record(mode.records, frame, count)
	}
}

// endLowRateFrame sends the EL40 frame that began at a count. There is one commutator, so in
// GS&E it is the frame that GS08 has just carried. It runs whether or not the stream is asked for.
func (f *computer) endLowRateFrame(count int64) {
	if f.rehearsing() {
		return
	}
	source := f.produce
	if dataModes[f.controls.mode].processing == instruments.GSE {
		source = func(format.Piece) *sim.Record { return f.engineering.latest }
	}
	f.lowRate.send(f.at(f.count), f.packer.Build(format.EL40, f.id(format.EL40), count, source), nil)
}

func (f *computer) produce(p format.Piece) (r *sim.Record) {
	if p.Item.Record == format.Engineering {
		r = f.commutate(p)
		f.engineering.latest = r
	} else {
		r = f.instruments.Produce(p)
	}
	f.pattern.Apply(r)
	return r
}

func (f *computer) id(of *format.Format) byte {
	if of.Engineering {
		return f.engineeringID(of.Code)
	}
	return f.ids.Of(of) | byte(sim.Bit(f.controls.voyager1))
}

func (f *computer) engineeringID(rate int64) byte {
	return byte((rate+int64(f.controls.commutator))<<1 | sim.Bit(f.controls.voyager1))
}
