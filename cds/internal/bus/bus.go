// Package bus is what the CDS and the subsystems on its data bus know of each other.
package bus

import (
	"image"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// User is a subsystem on the bus. Minor frames are counted from the clock's 0, and are never
// wrapped. A call for one comes when it has ended, so its signals may be sampled up to its end.
// The count goes up by one each time, except after Restart.
type User interface {
	// Collect is called for every minor frame, with the user's real-time rate from
	// Table 30. That is 0 while it is deselected or not in the format, and once more when the run ends.
	Collect(mf int64, rate float64, out Outlet)
	// Section fills in its zeroed section of an LPW frame. It comes after Collect, and only while those frames are being made.
	Section(mf int64, section []byte, out Recorder)
	// Execute carries out a command, ahead of a minor frame, if it is this user's. An error refuses it.
	Execute(mf int64, call dict.Call) (own bool, err error)
	// Restart drops all that is being collected, because the clock has jumped or the CDS has been reset.
	Restart()
}

// Packet is a packet without its sequence number.
type Packet struct {
	Type *format.PacketType
	FID  int
	// Tick is its time. Timed asks for that to be included, which it also is whenever the type's TimeEvery says.
	Tick  int64
	Timed bool
	Data  []byte
}

// Outlet takes real-time packets.
type Outlet interface {
	// Sequence returns the number that the next packet of a type will have.
	Sequence(*format.PacketType) int
	// Send takes the packets that make up one record, and its truth, and copies both. It fills in the truth's header fields.
	Send(truth *sim.Record, packets ...Packet)
}

// Recorder takes the truth about LPW sections.
type Recorder interface {
	// Record takes a record that ends in the present minor frame, and copies it. Its layout starts at a bit of
	// the section of the minor frame first. If the frames were not yet being made then, it is dropped.
	Record(truth *sim.Record, first int64, bit int)
}

// Picture is what the camera took in one frame time.
type Picture struct {
	Tick int64
	// Preserve says that BARC is in its information-preserving mode.
	Preserve bool
	// Line returns a line of it, from 0, which must not be changed.
	Line func(n int) []byte
}

// Camera is SSI's high-rate interface.
type Camera interface {
	// Follow makes it take the pictures of a format, from the next minor frame. With nil it does as it has been commanded.
	Follow(*format.PictureFormat)
	// Picture returns the one of the present frame time, which started at a tick.
	Picture(tick int64, f *format.PictureFormat) *Picture
	// Shut reports whether its shutter stays closed.
	Shut() bool
}

// Spectrometer is NIMS's high-rate interface. Each call fills in zeroed bytes in a minor frame, and returns their truth, which is valid until the next.
type Spectrometer interface {
	// HighRate gives the packet of the RTI at a tick.
	HighRate(mf, tick int64, packet []byte) *sim.Record
	// Edited gives as many detectors of a scan as fit.
	Edited(mf, scan int64, edited []byte) *sim.Record
}

// Receiver is PWS's high-rate interface.
type Receiver interface {
	// Wideband fills in zeroed bytes with the waveform from a tick, and returns its truth, which is valid until the next call.
	Wideband(tick int64, waveform []byte) *sim.Record
	// Fill makes the packet that fills a VCDU when there is nothing else to send.
	Fill(mf int64, out Outlet)
}

// Suite is all the subsystems.
type Suite struct {
	Users [format.Users]User
	Camera
	Spectrometer
	Receiver
	// Watts returns the power that the instruments draw.
	Watts func() float64
}

// Bench is what a user can reach.
type Bench struct {
	*signal.Bank
	Seed     uint64
	Settings sim.Settings
	// Pattern, which may be nil, is to be applied to each record before it is packed.
	Pattern *sim.Pattern
	// Origin is the clock's time at the start of the run.
	Origin time.Duration
	// Spin is the rotor's rate in revolutions a second in the present minor frame, and Phase its angle in revolutions at that frame's start, PhaseTime.
	Spin, Phase float64
	PhaseTime   time.Duration
	Memory      Memory
	// Off says which instruments have no power.
	Off [format.Users]bool
	// Gauges holds those of the engineering channels that follow a subsystem, by name.
	Gauges map[string][]Gauge
	// Notify tells the user of something that happens now.
	Notify func(message string, args ...any)
	// Original, which may be nil, is that of [sim.Config].
	Original func(product string, draw func() *image.Gray)
}

// At returns the time in the run of a tick, by which signals are sampled.
func (b *Bench) At(tick int64) time.Duration { return format.Ticks.At(tick) - b.Origin }

// PhaseAt returns the rotor's angle, in revolutions, at a time near the present minor frame.
func (b *Bench) PhaseAt(at time.Duration) float64 {
	return b.Phase + b.Spin*(at-b.PhaseTime).Seconds()
}

// Quantize adds to a calibrated field the nearest code for a value.
func Quantize(r *sim.Record, field int, value float64) {
	f := &r.Type.Fields[field]
	r.Values[field].AddLossy(f.Nearest(value, 0, nil), value)
}

// Pack applies the test pattern to a record, and writes it into some bytes, which it returns.
func (b *Bench) Pack(r *sim.Record, dst []byte) []byte {
	b.Pattern.Apply(r)
	r.Type.Pack(dst, r.Values)
	return dst
}

// Idle is a user that does nothing, for others to embed.
type Idle struct{}

// Collect implements [User].
func (Idle) Collect(int64, float64, Outlet) {}

// Section implements [User].
func (Idle) Section(int64, []byte, Recorder) {}

// Execute implements [User].
func (Idle) Execute(int64, dict.Call) (bool, error) { return false, nil }

// Restart implements [User].
func (Idle) Restart() {}
