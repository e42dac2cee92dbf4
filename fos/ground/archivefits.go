package ground

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/ground/internal/reduce"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// wholeFile reads one of the archive's FITS files, or half of a GEIS pair. Its times come after its data.
type wholeFile struct {
	*decoder
	open func(content []byte) (archiveFile, error)
}

func (f *wholeFile) take(b []byte) (int, error) {
	if len(b) > fits.MaxSize {
		f.err = fits.ErrTooLarge
	} else if !f.closed {
		return 0, format.ErrShort
	} else if err := f.read(b); err != nil && f.err == nil {
		f.err = err
	}
	return len(b), nil
}

func (f *wholeFile) end() {}

// archiveFile is such a file, opened: some groups of rows, each group with its parameters.
type archiveFile struct {
	keywords *fits.HDU
	// width is the pixels in a row, and size those in all.
	width, size, groups int
	pixels              func(first, n int) []float64
	offset              func(pixel int) int64
	// column returns a parameter of each group, or nil.
	column func(name string) []float64
}

// openFITS takes an image with the groups' rows, and a table of their parameters.
func openFITS(b []byte) (archiveFile, error) {
	hdus, err := fits.Read(b)
	if len(hdus) == 0 {
		return archiveFile{}, err
	}
	h := hdus[0]
	if h.Text("INSTRUME") != "FOS" || h.Len() == 0 {
		return archiveFile{}, errors.New("this FITS file has no raw FOS data")
	}
	depth := int64(max(h.Int("BITPIX"), -h.Int("BITPIX")) / 8)
	return archiveFile{
		keywords: h, width: h.Axes[0], size: h.Len(), groups: h.Int("SDASMGNU"), pixels: h.Pixels,
		offset: func(pixel int) int64 { return int64(h.Offset) + int64(pixel)*depth },
		column: func(name string) []float64 {
			values, _, _ := hdus[len(hdus)-1].Column(name) // without its table, only the times are lost
			return values
		},
	}, nil
}

// times returns each group's time, from its parameters or else, for the first, from the header.
func (a archiveFile) times(key string) func(group int) time.Time {
	mjds := a.column(key)
	if mjds == nil {
		mjds = []float64{a.keywords.Number(key)}
	}
	return func(group int) time.Time {
		if group < len(mjds) {
			return archiveTime(mjds[group])
		}
		return time.Time{}
	}
}

// word returns a pixel's 16 bits, whether it was stored signed or not.
func word(pixel float64) uint16 {
	if math.Abs(pixel) < 1<<31 {
		return uint16(int32(pixel))
	}
	return 0
}

var archivedRecords = map[string]*dict.Record{"UDL": format.UniqueDataLog, "SHP": format.StandardHeaderPacket, "SHL": format.ScienceHeader}

func (f *wholeFile) read(b []byte) error {
	file, err := f.open(b)
	if err != nil {
		return fmt.Errorf("%w: %w", sim.ErrNoTelemetry, err)
	}
	kind := file.keywords.Text("FILETYPE")
	if kind == "SCI" || kind == "IMG" {
		return f.readCounts(file)
	}
	if archivedRecords[kind] == nil {
		return fmt.Errorf("%w: its FILETYPE is %q; the raw files have UDL, SHP, SHL, SCI or IMG", sim.ErrNoTelemetry, kind)
	}
	return f.readWords(file, archivedRecords[kind], func(r *sim.Record) {
		f.decoded++
		f.emit(r)
	})
}

func (f *wholeFile) readWords(file archiveFile, t *dict.Record, take func(*sim.Record)) error {
	width := file.width
	times := file.times("PKTTIME")
	if width != format.MaxLineWords && (t != format.ScienceHeader || width < format.HeaderWords) {
		return fmt.Errorf("%w: its rows of %d words are no %s", sim.ErrNoTelemetry, width, t.Name)
	}
	for group := range file.size / width {
		var words []byte
		for _, pixel := range file.pixels(group*width, width) {
			words = binary.BigEndian.AppendUint16(words, word(pixel))
		}
		take(f.archived(t, words, file.offset(group*width), times(group)))
	}
	return nil
}

// logBeside returns the first log in the file beside the input.
func (f *wholeFile) logBeside() (log *sim.Record, err error) {
	if f.config.Beside == nil {
		return nil, errors.New("a file of counts is read by its log: give it by name, with its .uld or .ulh.fit beside it")
	}
	for _, suffix := range []string{".uld", ".ulh.fit", ".ulh.fits"} {
		b, err := f.config.Beside(suffix)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, err
		}
		if g, ok := detectArchive(f.decoder, b).(*groups); ok && g.record == format.UniqueDataLog {
			return f.archived(g.record, b[:2*g.words], 0, g.time(b)), nil
		}
		if bytes.HasPrefix(b, []byte(fits.Magic)) {
			if file, err := openFITS(b); err == nil && file.keywords.Text("FILETYPE") == "UDL" {
				_ = f.readWords(file, format.UniqueDataLog, func(r *sim.Record) { // one that fails gives no log
					if log == nil {
						log = r.Clone()
					}
				})
			}
		}
		if log == nil {
			return nil, fmt.Errorf("the %s file beside it holds no Unique Data Log", suffix)
		}
		log.Offset = 0
		return log, nil
	}
	return nil, errors.New("a file of counts is read by its log, and there is no .uld or .ulh.fit beside it")
}

// agrees catches another observation's log that has the same shape, which would give wrong rates and wavelengths without a sign.
func (a archiveFile) agrees(s *format.Setup) error {
	for _, told := range [][2]string{
		{"DETECTOR", s.Side.String()}, {"FGWA_ID", s.Element.String()}, {"APER_ID", s.Aperture.String()}, {"FCHNL", strconv.Itoa(s.FirstChannel)},
		{"LIVETIME", strconv.Itoa(s.Live)}, {"INTS", strconv.Itoa(s.Integrations)}, {"NPAT", strconv.Itoa(s.Patterns)},
	} {
		// The archive may have mended an encoder's reading, or kept a 0 that means 256.
		if own := a.keywords.Text(told[0]); own != "" && own != "0" && told[1] != "unknown" && !strings.EqualFold(own, told[1]) {
			return fmt.Errorf("the log beside it is of another observation: it has %s %s, and this has %s", told[0], told[1], own)
		}
	}
	return nil
}

// readCounts gives the log, and then each frame. The archive has already put the X-steps in order, and taken out the header and the reject array.
func (f *wholeFile) readCounts(file archiveFile) error {
	log, err := f.logBeside()
	if err != nil {
		return err
	}
	frame := reduce.Frame{
		Setup: format.SetupOf(log), Name: strings.ToLower(file.keywords.Text("ROOTNAME")), Code: format.Code(file.keywords.Int("PKTFMT")),
		Header: file.keywords.Text("HEADER") == "T", Lines: file.keywords.Int("YLINSFRM"), LineWords: file.keywords.Int("YWRDSLIN"), Rough: true,
	}
	size := frame.Words()
	if file.width != frame.Pixels() || size > format.ScienceWords || file.size%size != 0 {
		return fmt.Errorf("the log beside it is of another observation: it has frames of %d × %d pixels, and this has %d × %d",
			frame.Pixels(), frame.YSteps*frame.Slices, file.width, file.size/file.width)
	}
	if err := file.agrees(&frame.Setup); err != nil {
		return err
	}
	// The archive keeps the reject array in another file, so rates may be low if an integration could be rejected.
	frame.Unchecked = file.keywords.Text("TRAILER") == "T" && frame.NoiseLimit != 0 && frame.NoiseLimit != 0xFFFF
	f.emit(log)
	frame.Counts = make([]uint16, size)
	frame.Missing = make([]bool, size)
	frames := file.size / size
	times := file.times("FPKTTIME")
	groupsInFrame := max(file.groups/frames, 1)
	for i := 0; i < frames && f.err == nil; i++ {
		for k, pixel := range file.pixels(i*size, size) {
			frame.Counts[k] = word(pixel)
			frame.Missing[k] = math.IsNaN(pixel)
		}
		frame.Time = times(i * groupsInFrame)
		frame.Number = i + 1
		frame.SetReadout(frame.Number)
		r := f.frameRecord(&frame, file.offset(i*size))
		r.Value("observation").Clear()
		f.decoded++
		f.emit(r)
	}
	return nil
}
