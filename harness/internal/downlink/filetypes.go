package downlink

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// A fileType is what an input looks like, and what to do about it. The advice may name FILE, and DECODE for the command without that.
type fileType struct{ what, advice string }

// signatures are those of the files that are mistaken for downlinks. Some hold packets among bytes of their own, and would decode in part.
var signatures = []struct {
	at    int
	magic string
	fileType
}{
	{0, "\x89PNG\r\n", fileType{"a PNG picture", ""}},
	{0, "\xff\xd8\xff\xe0", fileType{"a JPEG picture", ""}},
	{0, "\xff\xd8\xff\xe1", fileType{"a JPEG picture", ""}},
	{0, "LBLSIZE=", fileType{"a VICAR file", ""}},
	{0, "%PDF-", fileType{"a PDF document", ""}},
	{0, "\x7fELF", fileType{"a program", ""}},
	{0, "PAR1", fileType{"a Parquet table", ""}},
	{0, "\x89HDF\r\n", fileType{"an HDF5 file", ""}},
	{0, "\x93NUMPY", fileType{"a NumPy array", "save its bytes alone, with tofile"}},
	{8, "WAVEfmt ", fileType{"a WAV recording", "demodulate it to symbols first"}},
	{0, "\xd4\xc3\xb2\xa1", pcap}, {0, "\xa1\xb2\xc3\xd4", pcap}, {0, "\x4d\x3c\xb2\xa1", pcap}, {0, "\xa1\xb2\x3c\x4d", pcap},
	{0, "\n\r\r\n", fileType{"a pcapng capture", pcap.advice}},
	{0, "PK\x03\x04", fileType{"a zip archive", "try: unzip -p FILE | DECODE -"}},
	{257, "ustar", fileType{"a tar archive", "take the downlink out of it with: tar xf FILE"}},
	{0, "7z\xbc\xaf\x27\x1c", fileType{"a 7z archive", "take the downlink out of it"}},
	{4, "1AY&SY", fileType{"bzip2 data", "try: bzip2 -dc FILE | DECODE -"}},
	{0, "\xfd7zXZ\x00", fileType{"xz data", "try: xz -dc FILE | DECODE -"}},
	{0, "\x28\xb5\x2f\xfd", fileType{"zstd data", "try: zstd -dc FILE | DECODE -"}},
	{0, "\x04\x22\x4d\x18", fileType{"lz4 data", "try: lz4 -dc FILE | DECODE -"}},
}

var pcap = fileType{"a pcap capture", "give the run's .bin file, or try: tshark -r FILE -T fields -e udp.payload | DECODE -"}

func bySignature(b []byte) *fileType {
	for _, s := range signatures {
		if bytes.HasPrefix(b[min(s.at, len(b)):], []byte(s.magic)) {
			return &s.fileType
		}
	}
	return nil
}

func isFITS(b []byte) bool { return bytes.HasPrefix(b, []byte(fits.Magic)) }

func (r reading) fileType() *fileType {
	d := r.kind.Dictionary
	t := &fileType{fmt.Sprintf("an archive's file of %s (%s)", d.Name, d.Title), fmt.Sprintf("try: flatsat decode %s FILE", d.Name)}
	if r.stream != "" {
		t.what = fmt.Sprintf("the %s stream of %s (%s)", r.stream, d.Name, d.Title)
		t.advice = t.advice + " --stream " + r.stream
	}
	t.what += map[Form]string{Bits: " with a bit in each byte", Int8: " with a symbol in each byte"}[r.form]
	return t
}

var scenarioKey = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?mi)(^|[{,])\s*"?computer"?\s*:\s*"?\w`) })

// byText names an opening that is all text, or returns nil.
func byText(b []byte) *fileType {
	if !isText(asUTF8(b[:min(len(b), textLook)])) || isFITS(b) {
		return nil
	}
	text := asUTF8(b)
	if len(text) == 0 || !isText(text) || bytes.Count(b, b[:1]) == len(b) {
		return nil
	}
	const beside = "the downlink is a .bin file in the run folder"
	lines, _, _ := dataLines(text, true)
	switch start := bytes.TrimSpace(text); {
	case len(lines) == 0 || len(start) == 0:
		return &fileType{"text that has only comments and empty lines", ""}
	case start[0] == '{' && bytes.Contains(text, []byte(`"program_version"`)):
		return &fileType{"a manifest", beside}
	case start[0] == '{' && bytes.Contains(lines[0], []byte(`"record"`)):
		return &fileType{"records as JSON Lines, such as a run's truth or a decoder's output", beside}
	case scenarioKey().Match(text[:min(len(text), readSize)]):
		return &fileType{"a scenario", "make its downlink with: flatsat run FILE"}
	case start[0] == '{' && bytes.Contains(start, []byte(`":`)):
		return &fileType{"JSON", ""}
	case countDigits(lines).decimal():
		return &fileType{"a table of decimal numbers", "if it is meant as hex text, --input-form hex names the first line that is not"}
	}
	return &fileType{"text", "if it is meant as hex text, --input-form hex names the first line that is not"}
}

var plainWord = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pN_./:\\+=@,-]+$`) })

// Quote returns a path as a shell would take it.
func Quote(path string) string {
	if plainWord().MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

func (in *Input) describe(t *fileType) string {
	o := in.options
	subject := "it"
	if in.Converted() {
		subject = "read as " + strings.Join(in.layers, ", holding ") + ", it"
	}
	asked := o.Kind.Dictionary.Name + " " + cmp.Or(o.Config.Stream, "telemetry")
	if o.Form != Auto {
		asked += " in the form " + string(o.Form)
	}
	message := fmt.Sprintf("%s looks like %s, not %s", subject, t.what, asked)
	if t.advice == "" {
		return message
	}
	return message + "; " + strings.NewReplacer("FILE", Quote(cmp.Or(o.Path, "FILE")), "DECODE", "flatsat decode "+o.Kind.Dictionary.Name).Replace(t.advice)
}

func (in *Input) refuse(t *fileType) error {
	return fmt.Errorf("%w: %s", sim.ErrNoTelemetry, in.describe(t))
}

// Other returns an error that says what the input looks like, if its opening is plainly another computer's or another stream.
// It is for an input that Open let pass on little evidence, and of which little or nothing has been decoded since.
func (in *Input) Other() error {
	if in.compared == len(in.content.bytes) {
		return nil
	}
	own := in.race([]reading{in.chosen}, func() bool { return false })
	if own.fit() >= goodFit {
		return nil
	}
	if t := in.rival(own); t != nil {
		return in.refuse(t)
	}
	return nil
}

// WhyNothing adds what the input looks like to a decoder's error that wraps [sim.ErrNoTelemetry].
func (in *Input) WhyNothing(cause error) error {
	b := in.content.bytes
	if len(b) == 0 {
		return fmt.Errorf("%w: the input is empty", sim.ErrNoTelemetry)
	}
	if t := cmp.Or(bySignature(b), byText(b)); t != nil {
		return in.refuse(t)
	}
	if err := in.Other(); err != nil {
		return err
	}
	extent := fmt.Sprintf("all its %d bytes", len(b))
	rest := ""
	if len(b) == maxHead {
		extent = fmt.Sprintf("its first %d bytes", len(b))
		rest = ", and no telemetry follows"
	}
	// The decoder's own guess has been tried by now.
	reason, _, _ := strings.Cut(strings.TrimPrefix(cause.Error(), sim.ErrNoTelemetry.Error()+": "), ": is it another computer")
	switch counts := histogramOf(b); {
	case bytes.Count(b, b[:1]) == len(b) && b[0] == 0 && len(b) > 1:
		reason = extent + " are zero" + rest
	case bytes.Count(b, b[:1]) == len(b) && len(b) > 1:
		reason = fmt.Sprintf("%s are 0x%02X%s", extent, b[0], rest)
	case isFITS(b) && !strings.Contains(reason, "FITS") && !strings.Contains(reason, "GEIS") && !strings.Contains(reason, "FILETYPE"):
		return in.refuse(&fileType{"a FITS file", ""})
	case isFITS(b):
	case isFloats(b):
		reason += "; it looks like float32 symbols, in which no computer's decoder finds a frame"
	case counts.flat() && strings.Contains(reason, "Reed-Solomon"): // noise has sync words by chance
		reason = "its bytes are spread evenly, like noise or compressed data, and no sync word in it opens a frame that Reed-Solomon can correct"
	case counts.flat():
		reason += "; its bytes are spread evenly, like noise or compressed data"
	case in.chosen.form == Binary && counts.mirrored():
		reason += "; it looks like symbols of a byte each, in which no computer's decoder finds a frame"
	default:
		reason += "; no other computer's decoder finds anything in " + extent
	}
	return fmt.Errorf("%w: %s", sim.ErrNoTelemetry, reason)
}
