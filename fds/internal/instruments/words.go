package instruments

import "github.com/flatsat-sim/flatsat/sim"

// The instruments' command words. 618-131 names what some of them set, and gives few of their bits.
// Those chosen here put the instruments in normal operation under the words flown on 2020-07-16.

// MAGWord is the magnetometer's command word.
type MAGWord int64

const (
	magRangeBits = 0x0007 // the range, inverted
	magInboard   = 0x0080
)

// With returns the word with a range, 0 being the most sensitive, and a choice of the primary sensor.
func (w MAGWord) With(fieldRange int64, inboard bool) MAGWord {
	return w&^(magRangeBits|magInboard) | MAGWord(fieldRange^magRangeBits|sim.Bit(inboard)*magInboard)
}

func (w MAGWord) fieldRange() int64 { return int64(^w & magRangeBits) }
func (w MAGWord) inboard() bool     { return w&magInboard != 0 }

// PLSWord is the command word of one of the plasma instrument's modes. Table 5.3.4-1 reads 0 as on, gain 7 and amplifier gain 1.
type PLSWord int64

const (
	plsOff       = 0x004
	plsGainBits  = 0x038 // the instrument gain, inverted
	plsAmpBits   = 0x0C0 // the amplifier gain, less 1
	plsGainShift = 3
	plsAmpShift  = 6
	// plsCountsPerStep is a factor of two in current, on the logarithmic scale of the samples.
	plsCountsPerStep = 12
	// PLSNormal is on, at gain 5 and amplifier gain 4.
	PLSNormal PLSWord = 0x0FD0
)

// With returns the word with a power state, a gain from 0 to 7, and an amplifier gain from 1 to 4.
func (w PLSWord) With(on bool, gain, amp int64) PLSWord {
	return w&^(plsOff|plsGainBits|plsAmpBits) | PLSWord(sim.Bit(!on)*plsOff|(7-gain)<<plsGainShift|(amp-1)<<plsAmpShift)
}

func (w PLSWord) on() bool { return w&plsOff == 0 }

func (w PLSWord) steps() int64 {
	return int64(^w&plsGainBits>>plsGainShift + w&plsAmpBits>>plsAmpShift)
}

// offset is what the two gains add to a sample.
func (w PLSWord) offset() float64 { return float64(plsCountsPerStep * (w.steps() - PLSNormal.steps())) }

// PRAConfiguration is PRA's configuration command: 12 bits, then the destination code (Figure A.3-1).
type PRAConfiguration int64

const (
	// praAttenuationBits count through 90, 75, 60 and 45 dB (§A.3).
	praAttenuationBits = 0x0030
	// praNoiseSource is the one bit that all of Level mode's commands set.
	praNoiseSource = 0x0080
	praLevelBits   = 0x03F0
	praOff         = 0x8000
	// praCountsPerStep is 15 dB, and praNoiseLevel what the noise source reads at 45 dB.
	praCountsPerStep = 40
	praNoiseLevel    = 180
)

// With returns the word with an attenuation in dB, and the states of the noise source and the receiver.
func (w PRAConfiguration) With(decibels int64, noiseSource, on bool) PRAConfiguration {
	return w&^(praAttenuationBits|praNoiseSource|praOff) | PRAConfiguration((90-decibels)/15<<4|sim.Bit(noiseSource)*praNoiseSource|sim.Bit(!on)*praOff)
}

// inLevelMode returns the command for one of a frame's eight scans: its low six bits count from 8 to 15.
func (w PRAConfiguration) inLevelMode(scan int) PRAConfiguration {
	return w&^praLevelBits | PRAConfiguration(8+scan)<<4
}

// loss is what the attenuators take from a sample.
func (w PRAConfiguration) loss() int64 { return praCountsPerStep * int64(^w&praAttenuationBits>>4) }
