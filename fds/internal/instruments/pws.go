package instruments

import (
	"fmt"
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

type plasmaWave struct {
	filters  [16]sim.Signal
	waveform sim.Signal
}

// quietSums are the flown sums of four samples.
var quietSums = [16]float64{23, 31, 44, 34, 28, 27, 34, 26, 84, 94, 88, 88, 92, 108, 115, 88}

// What the LECP motor, and the PLS L mode, add to a PWS sample.
const (
	motorNoise = 100
	plsNoise   = 1
)

func (s *Suite) addPWS() {
	for i, sum := range quietSums {
		sigma := 0.12
		if i < 8 {
			sigma = 0.9
		}
		s.pws.filters[i] = s.noisy(fmt.Sprintf("pws.filter%d", i+1), steady(sum/4), sigma)
	}
	// The power supply's 2.4 kHz, and a plasma oscillation at 3 kHz.
	random := sim.NewRandom(s.seed, "pws.waveform")
	s.pws.waveform = s.bank.Level("pws.waveform", signal.Func(func(t, _ time.Duration) float64 {
		phase := 2 * math.Pi * (t % (5 * time.Millisecond)).Seconds()
		return 7.5 + 1.5*math.Sin(2400*phase) + 2*math.Sin(3000*phase) + random.NormFloat64()
	}))
}

// pwsSample reads a filter, counted from 0, in the scan that starts at a time.
func (s *Suite) pwsSample(filter int, scan time.Duration) int64 {
	at := scan + time.Duration(filter%8)*500*time.Millisecond
	if filter < 8 {
		at += 7500 * time.Microsecond
	}
	var noise float64
	if s.motorNoisy(at, motorNoiseLasts) {
		noise = motorNoise
	} else if s.plsInLMode(at) {
		noise = plsNoise
	}
	return s.sample(s.pws.filters[filter], at, noise, 8)
}

func (s *Suite) pwsSpectrum(r *sim.Record, item *format.Item, at time.Duration) {
	for filter := range 16 {
		switch r.Type {
		case format.PWSSamples:
			r.Value("samples").Add(s.pwsSample(filter, at))
		case format.PWS:
			var sum int64
			for scan := range time.Duration(4) {
				sum += s.pwsSample(filter, at+scan*format.PWSScan)
			}
			r.Value("sums").Add(sum)
			r.Value("set").Set(int64(item.Number))
		default:
			s.pwsPeaks(r, filter, at)
		}
	}
}

// pwsPeaks is §6.5: the scan in which the motor steps is deleted, with the three after it.
func (s *Suite) pwsPeaks(r *sim.Record, filter int, at time.Duration) {
	var sum, peak, scans int64
	for scan := at; scan < at+24*format.PWSScan; scan += format.PWSScan {
		if s.sinceStep(scan+format.PWSScan) >= 4*format.PWSScan {
			v := s.pwsSample(filter, scan)
			sum += v
			peak = max(peak, v)
			scans++
		}
	}
	r.Value("sums").Add(sum & 0xFFF)
	r.Value("peaks").Add(peak)
	r.Value("scans").Set(scans)
}

func (s *Suite) pwsWaveform(r *sim.Record, at time.Duration) {
	samples := r.Value("samples")
	for i := range time.Duration(format.WaveformSamples) {
		samples.Add(s.sample(s.pws.waveform, at+i*time.Second/format.WaveformRate, 0, 4))
	}
}
