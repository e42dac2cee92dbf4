package fds

import (
	"bytes"
	"cmp"
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// CheckUpset reports a fault that the FDS cannot suffer.
func CheckUpset(u sim.Upset) error {
	if u.By.Abs() > 366*24*time.Hour {
		return fmt.Errorf("the FDS count jumps by up to a year, so not by %s", text.FormatDuration(u.By))
	}
	if u.Address >= fdsWords || u.Bit > 15 {
		return fmt.Errorf("an upset needs an address up to 0x%X, and a bit from 0 to 15", fdsWords-1)
	}
	return nil
}

// Suffer implements [sim.Computer].
func (f *computer) Suffer(u sim.Upset) (string, error) {
	if err := CheckUpset(u); err != nil {
		return "", err
	}
	switch u.Kind {
	case sim.Reset:
		f.program = 5 + 2*sim.Bit(f.vim7)
		return "the program starts again at the next frame, with its defaults", nil
	case sim.ClockJump:
		const frame = format.Mod60 * format.Tick
		frames := int64((u.By.Abs()+frame-1)/frame) * int64(cmp.Compare(u.By, 0)) // whole ones, rounded away from 0
		f.jump += frames * format.Mod60
		return fmt.Sprintf("the count jumps by %d frames at the next", frames), nil
	}
	if u.Address < 0 {
		u.Address = u.Random.Int64N(fdsWords)
	}
	if u.Bit < 0 {
		u.Bit = u.Random.Int64N(16)
	}
	f.memory.set(u.Address, f.memory.word(u.Address)^1<<u.Bit)
	f.followPRAConfiguration()
	return fmt.Sprintf("bit %d of word 0x%04X flipped", u.Bit, u.Address), nil
}

// restart starts a new program or moves the count, if one is due, and returns how far the count has moved.
func (f *computer) restart() (jump int64) {
	if f.program == 0 && f.jump == 0 {
		return 0
	}
	if f.program != 0 {
		f.vim7 = f.program == 7
		f.memory = memory{}
		f.controls = controls{}
		f.autocals = autocals{}
		f.memory.load(f.vim7, f.config.Settings["spacecraft"])
	}
	jump = max(f.jump, -(f.count-format.Rollover/2)/format.Mod60*format.Mod60)
	f.jump = 0
	f.program = 0
	if r := &f.recorder; jump != 0 && r.current != nil {
		r.hits = append(r.hits, 0) // to the ground, the PB12 frames that hold the rest of this one do not follow on
	}
	f.count += jump
	f.first += jump
	f.origin += format.Duration(jump)
	f.instruments.Restart(format.Duration(f.count), format.Duration(jump), f.vim7)
	return jump
}

// protections holds each format's, in the frames stream and in the symbols stream. Its ID stands for a length field.
var protections = func() map[*format.Format][2]*sim.Protection {
	all := map[*format.Format][2]*sim.Protection{}
	for _, f := range format.Formats {
		hard := sim.Protection{Length: sim.Span{Bit: 32, Bits: 8}, Opening: format.HeaderBits / 8, NeedsNeighbours: f.Protected == 0}
		if f.Protected > 0 {
			hard.Checksum = sim.Span{Bit: int64(8*f.Protected - format.ParityBits), Bits: format.ParityBits}
			hard.Assess = func(sent, received []byte, _ int) (sim.Damage, int) { return assess(f, sent, received), 0 }
		}
		soft := hard
		spread := 8 * channel.SymbolSize * (2 - sim.Bit(f.Uncoded))
		soft.Opening *= int(spread)
		for _, s := range []*sim.Span{&soft.Length, &soft.Checksum} {
			s.Bit *= spread
			s.Spread = spread
		}
		if f.Protected > 0 { // what the Viterbi decoder will make of it is not known
			soft.Assess = func(_, _ []byte, _ int) (sim.Damage, int) { return sim.Detectable, 0 }
		}
		all[f] = [2]*sim.Protection{&hard, &soft}
	}
	return all
}()

// assess finds a frame recoverable if it can be found, and no codeword has too many errors.
func assess(f *format.Format, sent, received []byte) sim.Damage {
	if len(received) < len(sent) || !bytes.Equal(sent[:5], received[:5]) {
		return sim.Detectable
	}
	var errors [format.Interleave]int
	for i, b := range sent[:f.Protected] {
		errors[i%format.Interleave] += int(sim.Bit(b != received[i]))
		if errors[i%format.Interleave] > format.ReedSolomon.Parity/2 {
			return sim.Detectable
		}
	}
	return sim.Recoverable
}
