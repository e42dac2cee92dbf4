package instruments

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/ict"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// pwsStrips is the CDS's handling of PWS's low-rate data: PWL1 and PWL2 (§3.10.5.12).
type pwsStrips struct {
	antennas [2]pwsStrip
	decades  [format.PWLChannels]float64
	noise    *sim.Random
	// held, if not 0, is the target rate in place of the mode's. Unused is the bytes that earlier strips left.
	held   int64
	unused int

	bytes   []byte
	decoded [format.PWLSpectra * format.PWLChannels]byte
}

type pwsStrip struct {
	record *sim.Record
	scale  *dict.Scale
	// codes has had so many spectra since the minor frame first.
	codes   [format.PWLSpectra * format.PWLChannels]byte
	spectra int
	first   int64
	// rate and target are those of the last strip, or 0 if this one does not follow on.
	rate, target int64
}

func newPWSStrips(b *bus.Bench) pwsStrips {
	s := pwsStrips{noise: sim.NewRandom(b.Seed, "pws/strips")}
	for i, layout := range format.PWLRecords {
		s.antennas[i].record = sim.NewRecord(layout)
		s.antennas[i].scale = layout.Field("spectra").Scale
	}
	for i, hz := range format.PWLFrequencies {
		s.decades[i] = pwsDecades(hz)
	}
	return s
}

func (s *pwsStrips) stop() {
	for i := range s.antennas {
		s.antennas[i].spectra = 0
		s.antennas[i].rate = 0
	}
	s.unused = 0
}

func (s *pwsStrips) collect(mf, rate int64, waves *pwsWaves, out bus.Outlet) {
	antenna := pwsTurn(mf)
	switch strip, index := &s.antennas[antenna], mf%format.PWSSweep; {
	case rate == 0:
		s.stop()
	case waves.antenna(mf) != antenna:
		strip.spectra = 0
		strip.rate = 0
	case index == 0:
		if strip.spectra == 0 {
			strip.first = mf
		}
		spectrum := waves.spectrum(mf, antenna)
		codes := strip.codes[strip.spectra*format.PWLChannels:]
		for i, at := range &s.decades {
			density := spectrum.at(at) + waves.fluctuation*s.noise.NormFloat64()
			codes[i] = byte(min(max(math.Round((density-strip.scale.Offset)/strip.scale.Step), 0), 255))
		}
		strip.spectra++
	case index == format.PWSSweep-1 && strip.spectra == format.PWLSpectra:
		s.send(strip, format.PWLTypes[antenna], rate, out)
	}
}

// compress leaves a strip in s.bytes, and returns how many blocks expanded.
func (s *pwsStrips) compress(strip *pwsStrip, q int, decoded []byte) (expanded int) {
	var w ict.Writer
	z := ict.NewQuantiser(q)
	w.Reset(s.bytes[:0])
	expanded = w.Strip(&z, strip.codes[:], decoded, format.PWLChannels, format.PWLBlocks)
	s.bytes = w.Finish()
	if (len(s.bytes)+1)%format.MaxPacketData == 0 {
		s.bytes = append(s.bytes, 0)
	}
	s.bytes = append(s.bytes, byte(q))
	return expanded
}

func (s *pwsStrips) send(strip *pwsStrip, t *format.PacketType, rate int64, out bus.Outlet) {
	target := cmp.Or(s.held, rate)
	share := int(float64(target) / 8 * format.Ticks.At(format.PWLEvery/2*format.MinorFrame).Seconds())
	allowed := share + min(s.unused, share/2)
	q := 1 + sort.Search(format.ICTMaxQ-1, func(i int) bool {
		s.compress(strip, 1+i, nil)
		return len(s.bytes) <= allowed
	})
	expanded := s.compress(strip, q, s.decoded[:])
	s.unused = max(allowed-len(s.bytes), 0)

	r := strip.record
	tick := strip.first * format.MinorFrame
	r.Time = format.UTC(tick)
	r.Value("target_rate").Set(target)
	r.Value("q").Set(int64(q))
	r.Value("size").Set(int64(len(s.bytes)))
	r.Value("expanded").Set(int64(expanded))
	r.Value("spectra").SetBytes(s.decoded[:])

	var packets []bus.Packet
	fid := slices.Index(format.PWLRates, target)
	timed := rate != strip.rate || target != strip.target
	for data := range slices.Chunk(s.bytes, format.MaxPacketData) {
		packets = append(packets, bus.Packet{Type: t, FID: fid, Tick: tick, Timed: timed, Data: data})
		fid |= format.PWLContinues
		timed = false
	}
	out.Send(r, packets...)
	strip.spectra = 0
	strip.rate = rate
	strip.target = target
}
