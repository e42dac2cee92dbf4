package micro

import (
	"math"
	"slices"

	"github.com/flatsat-sim/flatsat/fos/format"
)

// tally holds the mean counts that words of memory are owed. A sum of Poisson counts is
// Poisson, so each word needs only one draw, when something is about to look at it.
type tally struct {
	means [addressSpace / 2]float64
	// The words from first up to last may be owed something.
	first, last int
	// rested is the mean that the overlight sum is owed for the time at rest.
	rested float64
	counts [format.Diodes]int64
}

// settle draws what is owed.
func (p *Micro) settle() {
	t := &p.tally
	adder := p.Get(NoiseLimit) != 0
	for word := t.first; word < t.last; word++ {
		if mean := t.means[word]; mean > 0 {
			n := p.random.Poisson(mean)
			t.means[word] = 0
			if adder {
				p.report.overlight += uint32(n)
			}
			p.add(2*word, n)
		}
	}
	t.first = len(t.means)
	t.last = 0
}

// add wraps at 16 bits, as the processor does.
func (p *Micro) add(address int, n int64) {
	if address >= addressSpace || n == 0 {
		return
	}
	sum := int64(p.memory.read(uint16(address))) + n
	limit := int64(p.Get(DataLimit))
	p.memory.write(uint16(address), uint16(sum))
	if sum > limit && limit != 0xFFFF {
		p.acquisition.overLimit = true
	}
}

// pairedPulse returns the rate that the rate limiter passes for a true one. It is the inverse of the ground's correction.
func pairedPulse(rate float64) float64 {
	if rate <= gapGrowsFrom/(1-gapGrowsFrom*shortestGap) {
		return rate / (1 + rate*shortestGap)
	}
	b := 1 + rate*(shortestGap-gapGrowth*gapGrowsFrom)
	return 2 * rate / (b + math.Sqrt(b*b+4*rate*rate*gapGrowth))
}

// The time that a pulse blinds its channel, in seconds, and how it grows above a rate.
const (
	shortestGap  = 9.62e-6
	gapGrowth    = 1.826e-10
	gapGrowsFrom = 52000
)

// meanCounts turns rates into the counts of some channels over a time, and returns their sum.
func (p *Micro) meanCounts(first int, rates []float64, ticks int64, burst float64) (sum float64) {
	seconds := float64(ticks) / Second
	page := p.memory.page(diodeTable)
	if page == nil { // the table reads as all ones, which disables every diode
		clear(rates)
		return 0
	}
	table := page[diodeTable%pageSize/2+first:][:len(rates)]
	extra := burst / format.Diodes / seconds
	for i, word := range table {
		var mean float64
		if word&format.DisabledFlag == 0 {
			mean = pairedPulse(rates[i]+extra) * seconds
		}
		rates[i] = mean
		sum += mean
	}
	return sum
}

func (p *Micro) enabled(channel int) bool {
	return p.memory.read(diodeWord(channel))&format.DisabledFlag == 0
}

// integrate takes the integration that has just ended, and reports false if it must be tried again.
func (p *Micro) integrate() bool {
	a := &p.acquisition
	t := &p.tally
	read := min(a.Channels, format.Diodes-a.First)
	address := a.line(a.x, a.y, a.slice) + 2*a.m
	counts := t.counts[:read]
	limit := int64(p.Get(NoiseLimit))
	top := int64(math.MaxUint32)
	if a.Mode&modeDouble == 0 {
		top = math.MaxUint16
	}
	if limit == 0xFFFF || limit == 0 {
		limit = top
	}

	var sum int64
	if a.Mode&ModeTimeTag != 0 {
		sum = p.timeFirstPulses(counts)
	} else {
		p.hardware.Pulses(&p.rates, a.opened, a.opened+a.live)
		means := p.rates[a.First:][:read]
		mean := p.meanCounts(a.First, means, a.live, p.hardware.Bursts(a.opened, a.opened+a.live))
		if mean+10*math.Sqrt(mean)+20 < float64(limit) { // the odds of passing the limit are below 1e-20
			p.owe(address, means)
			return true
		}
		sum = p.draw(counts, means, mean)
	}
	sum &= top
	if p.Get(NoiseLimit) != 0 {
		p.report.overlight += uint32(sum)
	}
	if sum > limit {
		p.report.rejects++
		if a.Mode&modeReject != 0 {
			p.add(a.rejects(a.x, a.m, a.y, a.slice), 1)
		}
		return a.Mode&modeReject != 0
	}
	for i, n := range counts {
		p.add(address+2*i, n)
	}
	return true
}

func (p *Micro) owe(address int, means []float64) {
	t := &p.tally
	first := min(address/2, len(t.means))
	stored := min(len(means), len(t.means)-first)
	for i, mean := range means[:stored] {
		t.means[first+i] += mean
	}
	for _, mean := range means[stored:] {
		t.rested += mean // the adder sees what memory has no room for
	}
	t.first = min(t.first, first)
	t.last = max(t.last, first+stored)
}

// draw gives each channel its count, and returns their sum. A few counts are drawn as one number and dealt out.
func (p *Micro) draw(counts []int64, means []float64, mean float64) (sum int64) {
	if mean > float64(len(means)) {
		for i := range means {
			counts[i] = p.random.Poisson(means[i])
			sum += counts[i]
		}
		return sum
	}
	clear(counts)
	sum = p.random.Poisson(mean)
	for i := 1; i < len(means) && sum > 0; i++ {
		means[i] += means[i-1]
	}
	for range sum {
		i, _ := slices.BinarySearch(means, (1-p.random.Float64())*means[len(means)-1])
		counts[i]++
	}
	return sum
}

// timeFirstPulses gives each channel the periods of the oscillator up to its first pulse, or to
// the end of the live time (§2.1.2). It returns how many had a pulse, which the adder is assumed to take.
func (p *Micro) timeFirstPulses(periods []int64) (pulses int64) {
	// The light is taken as steady within each of some parts of the live time.
	const parts, periodsPerTick = 16, 8
	a := &p.acquisition
	var waits [format.Diodes]float64 // in expected pulses; negative once the pulse has come
	for i := range periods {
		periods[i] = 0
		waits[i] = -1
		if p.enabled(a.First + i) {
			periods[i], waits[i] = periodsPerTick*a.live, p.random.ExpFloat64()
		}
	}
	for part := range int64(parts) {
		from := a.live * part / parts
		to := a.live * (part + 1) / parts
		if from == to {
			continue
		}
		p.hardware.Pulses(&p.rates, a.opened+from, a.opened+to)
		burst := p.hardware.Bursts(a.opened+from, a.opened+to) / format.Diodes
		for i, wait := range waits[:len(periods)] {
			expected := p.rates[a.First+i]*float64(to-from)/Second + burst
			waits[i] -= expected
			if wait >= 0 && waits[i] < 0 {
				periods[i] = periodsPerTick*from + int64(wait/expected*float64(periodsPerTick*(to-from)))
				pulses++
			}
		}
	}
	return pulses
}

// rest keeps the overlight sum going between acquisitions, as the flight logs show.
func (p *Micro) rest() {
	from := p.health.restedTo
	p.health.restedTo = p.now
	if p.Acquiring() || p.dump.active || from >= p.now || p.Get(NoiseLimit) == 0 {
		return
	}
	live := float64(1<<16 - int(p.Get(LiveTime)))
	dead := float64(1<<16 - int(p.Get(DeadTime)))
	p.hardware.Pulses(&p.rates, from, p.now)
	p.tally.rested += p.meanCounts(0, p.rates[:], p.now-from, p.hardware.Bursts(from, p.now)) * live / (live + dead)
}
