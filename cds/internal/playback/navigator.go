package playback

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/opnav"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Navigator makes the packets of optical navigation (§3.10.5.14).
type Navigator struct {
	editor editorBase
	camera bus.Camera
	setup  opnav.Setup
	stars  [format.StarWindows]opnav.Window
	// While Busy, a search in real time was commanded at a tick, and waits for the picture of another.
	Busy               bool
	commanded, picture int64
}

// NewNavigator returns one that is set up for the synthetic scene.
func NewNavigator(out *telemetry.Channels, camera bus.Camera) *Navigator {
	n := &Navigator{editor: newEditorBase(out, nil, nil), camera: camera, setup: opnav.Default}
	copy(n.stars[:], opnav.Default.Stars)
	return n
}

// SetUp carries out a command that changes the search, if it is one.
func (n *Navigator) SetUp(call dict.Call) (own bool, err error) {
	value := func(name string) int { return int(call.Value(name)) }
	s := &n.setup
	switch call.Name {
	case "opnav_lines":
		s.Cycles, s.Skip, s.Read = value("cycles"), value("skip"), value("read")
	case "opnav_body":
		s.Run, s.Bright, s.Dark, s.Radius = value("run"), value("bright"), value("dark"), value("radius")
	case "opnav_star":
		w := opnav.Window{Sample: value("sample"), Line: value("line"), Width: value("width"), Height: value("height")}
		if w.Width*w.Height > format.StarPixels {
			return true, fmt.Errorf("a star window has up to %d pixels, and %d × %d is %d", format.StarPixels, w.Width, w.Height, w.Width*w.Height)
		}
		n.stars[value("window")-1] = w
	default:
		return false, nil
	}
	return true, nil
}

// Start asks for a search in real time, ahead of a minor frame. It returns the one in which its picture's frame time starts.
func (n *Navigator) Start(mf int64) int64 {
	const delay, cycle = 3, format.SSICycle
	first := (mf + delay + cycle - 1) / cycle * cycle
	n.Busy = true
	n.commanded = (mf + delay) * format.MinorFrame
	n.picture = first * format.MinorFrame
	return first
}

// Format returns the pictures that it needs in a minor frame, or nil.
func (n *Navigator) Format(mf int64) *format.PictureFormat {
	if n.Busy && mf*format.MinorFrame >= n.picture {
		return format.IM8.Picture
	}
	return nil
}

// Step searches the picture, in the minor frame that ends its readout.
func (n *Navigator) Step(mf int64) {
	if !n.Busy || (mf+1)*format.MinorFrame < n.picture+format.SSIFrameTime[format.SSIMode8] {
		return
	}
	var pixels []byte
	picture := n.camera.Picture(n.picture, format.IM8.Picture)
	for line := range format.SSISize {
		pixels = append(pixels, picture.Line(line)...)
	}
	n.search(&n.editor, format.RealTimeOpnav, n.commanded, pixels, pixels)
	n.Busy = false
}

// navigationPacket is what one packet is to hold: a star's window, or else some edges.
type navigationPacket struct {
	star  opnav.Window
	edges []opnav.Edge
}

func (n *Navigator) find(pixels []byte) (all []navigationPacket) {
	n.setup.Stars = slices.DeleteFunc(slices.Clone(n.stars[:]), func(w opnav.Window) bool { return w.Width == 0 })
	edges, stars := opnav.Find(pixels, n.setup)
	if len(edges) == 0 {
		all = append(all, navigationPacket{})
	}
	for some := range slices.Chunk(edges, format.LimbSets) {
		all = append(all, navigationPacket{edges: some})
	}
	for _, w := range stars {
		all = append(all, navigationPacket{star: w})
	}
	return all
}

// search sends what it finds in a picture. The truth is what the same search finds in the picture that was given.
func (n *Navigator) search(o *editorBase, kind *format.Opnav, tick int64, pixels, given []byte) {
	var packets []*telemetry.Packet
	found := n.find(pixels)
	for _, f := range found {
		packets = append(packets, o.put(f.packet(kind, tick, pixels)))
	}
	if !o.out.Truthful() {
		return
	}
	if !bytes.Equal(pixels, given) {
		found = n.find(given)
	}
	for i, f := range found { // what has no packet goes with the last, and so shows as missing
		r := f.truth(o, kind, given)
		r.Time = format.UTC(tick)
		o.out.Tell(telemetry.Truth{Record: r}, packets[min(i, len(packets)-1)])
	}
}

func (f *navigationPacket) packet(kind *format.Opnav, tick int64, pixels []byte) bus.Packet {
	if w := f.star; w.Width > 0 {
		data := append(appendPlace(nil, w.Sample, w.Line), byte(w.Width))
		for line := w.Line; line < w.Line+w.Height; line++ {
			data = append(data, segment(pixels, line, w.Sample, w.Width)...)
		}
		return bus.Packet{Type: kind.Star, Tick: tick, Data: data}
	}
	var data []byte
	for _, e := range f.edges {
		data = append(appendPlace(data, e.Limb, e.Line), segment(pixels, e.Line, e.Limb, format.LimbPixels)...)
		data = append(appendPlace(data, e.Terminator), segment(pixels, e.Line, e.Terminator, format.LimbPixels)...)
	}
	if data == nil {
		data = []byte{0}
	}
	return bus.Packet{Type: kind.Limb, Tick: tick, Data: data}
}

func (f *navigationPacket) truth(o *editorBase, kind *format.Opnav, given []byte) *sim.Record {
	if w := f.star; w.Width > 0 {
		r := o.records.Empty(kind.StarRecord)
		r.Value("sample").Set(int64(w.Sample + 1))
		r.Value("line").Set(int64(w.Line + 1))
		r.Value("width").Set(int64(w.Width))
		r.Value("entries").Set(int64(w.Width * w.Height))
		for line := w.Line; line < w.Line+w.Height; line++ {
			addPixels(r.Value("pixels"), segment(given, line, w.Sample, w.Width))
		}
		return r
	}
	r := o.records.Empty(kind.LimbRecord)
	r.Value("sets").Set(int64(len(f.edges)))
	r.Value("entries").Set(int64(len(f.edges) * format.LimbPixels))
	for _, name := range []string{"limb_sample", "line", "limb", "terminator_sample", "terminator"} {
		r.Value(name).Present = true
	}
	for _, e := range f.edges {
		r.Value("limb_sample").Add(int64(e.Limb + 1))
		r.Value("line").Add(int64(e.Line + 1))
		r.Value("terminator_sample").Add(int64(e.Terminator + 1))
		addPixels(r.Value("limb"), segment(given, e.Line, e.Limb, format.LimbPixels))
		addPixels(r.Value("terminator"), segment(given, e.Line, e.Terminator, format.LimbPixels))
	}
	return r
}

// appendPlace adds lines or samples, counted from 1.
func appendPlace(dst []byte, places ...int) []byte {
	for _, place := range places {
		dst = binary.BigEndian.AppendUint16(dst, uint16(place+1))
	}
	return dst
}

func segment(pixels []byte, line, sample, n int) []byte {
	return pixels[line*format.SSISize+sample:][:n]
}

func addPixels(v *dict.Value, pixels []byte) {
	for _, p := range pixels {
		v.Add(int64(p))
	}
}
