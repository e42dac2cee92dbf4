package standalone

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/program"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

const hilt = "hilt_high_res"

func sampexWith(change func(*sampex)) decoder {
	d := newSAMPEX()
	change(d)
	return d.decode
}

func TestRightSAMPEXDecoderPasses(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates a whole gauntlet")
	}
	decode := sampexWith(func(d *sampex) { d.command, d.dump = hexadecimal, hexadecimal })
	result := verify(t, "sampex-gauntlet", "packets", scenario.Overrides{}, harness.Decoder{Program: style{}.program(decode), Require: []string{hilt}, Strict: true})
	assert.True(t, result.Passed(), describe(result.Findings()))
	counts := result.Streams[0].Types[hilt]
	assert.Equal(t, counts.Sent-counts.Damaged+1, counts.Compared, "every sound record, and the repeated one twice")
	assert.Greater(t, counts.Compared, int64(1000))
}

func TestDecoderThatWaitsOnTheClockIsStopped(t *testing.T) {
	more := make(chan struct{})
	defer close(more)
	follow := program.Func(func(io.Reader, io.Writer) error {
		<-more // as if the file might grow
		return nil
	})
	result := verify(t, "sampex-gauntlet", "packets", scenario.Overrides{Duration: time.Minute}, harness.Decoder{Program: follow, Timeout: time.Millisecond})
	assert.Equal(t, []finding{{compare.Hang, "", "", silent}}, told(result.Findings()))
}

func TestSAMPEXPackets(t *testing.T) {
	r := recordGauntlet(t, "sampex-gauntlet", "packets")
	t.Run("is aligned", func(t *testing.T) { r.alignsEveryWay(t, newSAMPEX().decode, hilt, "checksum") })
	t.Run("passes by order with values that repeat", func(t *testing.T) { r.passesWithEach(t, newSAMPEX().decode, hilt, "days", "sequence", "seconds") })
	t.Run("passes if it flags what is damaged", func(t *testing.T) {
		records := r.decoded(t, splitting(byHeaders), hilt)
		for i := range records {
			records[i].flagged = soundLength(r.bytes[records[i].offset:]) == 0
		}
		assert.True(t, slices.ContainsFunc(records, func(r record) bool { return r.flagged }))
		for by, s := range alignments("ssd1") {
			findings := r.judgeRecords(t, s, records).Findings
			assert.Empty(t, findings, "by %s: %s", by, describe(findings))
		}
	})
	t.Run("passes as CSV", func(t *testing.T) {
		findings := r.judge(t, style{csv: hilt, noOffset: true}.program(newSAMPEX().decode), compare.Options{}).Findings
		assert.Empty(t, findings, describe(findings))
	})
	t.Run("passes with codes", func(t *testing.T) {
		findings := r.judge(t, style{only: []string{"ik"}}.program(expanding(leftCompressed)), compare.Options{Raw: true}).Findings
		assert.Empty(t, findings, describe(findings))
	})
	t.Run("wrong values", func(t *testing.T) { r.catches(t, sampexValueVariants()) })
	for by, s := range alignments("checksum") {
		t.Run("wrong values by "+by, func(t *testing.T) {
			r.catches(t, []variant{{
				name: "reads little-endian", style: s, want: []finding{{compare.Wrong, hilt, "checksum", "bytes swapped"}},
				decode: reading("checksum", littleEndian).then(hilt, unchanged),
			}, {
				name: "adds 1, which often gives another record's value", style: s, want: []finding{{compare.Wrong, hilt, "checksum", "constant offset"}},
				decode: reading("checksum", func(b []byte) int { return bigEndian(b) + 1 }).then(hilt, unchanged),
			}})
		})
	}
	t.Run("wrong framing", func(t *testing.T) { r.catches(t, sampexFramingVariants()) })
}

func TestSAMPEXFrames(t *testing.T) {
	r := recordGauntlet(t, "sampex-gauntlet", "frames")
	s := style{only: []string{"checksum"}}
	t.Run("passes", func(t *testing.T) {
		findings := r.judge(t, s.program(splitting(unframe)), compare.Options{Strict: true}).Findings
		assert.Empty(t, findings, describe(findings))
	})
	r.catches(t, []variant{{
		name: "takes only the first packet of a frame", style: s, want: []finding{{compare.Missing, hilt, "", "unknown"}},
		decode: splitting(func(stream []byte) ([]packet, error) {
			packets, err := unframe(stream)
			frame := func(p packet) int { return bytes.LastIndex(stream[:p.offset], []byte{0x1A, 0xCF, 0xFC, 0x1D}) }
			return slices.CompactFunc(packets, func(a, b packet) bool { return frame(a) == frame(b) }), err
		}).then(hilt, unchanged),
	}})
}

func unchanged(all []record, i int) record { return all[i] }

func littleEndian(b []byte) int { return int(binary.LittleEndian.Uint16(b)) }

func leftCompressed(code byte) int { return int(code) }

func expanding(expand func(code byte) int) decoder {
	return sampexWith(func(d *sampex) { d.expand = expand })
}

// reading replaces how one field of the header is read.
func reading(name string, read func(b []byte) int) decoder {
	return sampexWith(func(d *sampex) {
		d.number = func(field string, b []byte) int {
			if field == name {
				return read(b)
			}
			return bigEndian(b)
		}
	})
}

// timing replaces the time. It is given the right one, and the seconds of the day.
func timing(change func(t time.Time, seconds int) time.Time) decoder {
	return sampexWith(func(d *sampex) {
		right := d.time
		d.time = func(days, seconds int) time.Time { return change(right(days, seconds), seconds) }
	})
}

func sampexValueVariants() []variant {
	wrong := func(name string, decode decoder, field, cause string) variant {
		return variant{name: name, decode: decode, style: style{only: []string{field, "days"}}, want: []finding{{compare.Wrong, hilt, field, cause}}}
	}
	right, header := decoder(newSAMPEX().decode), style{only: []string{"sequence"}}
	var firstDay time.Time
	greatest := 0
	return []variant{
		wrong("reads little-endian", reading("checksum", littleEndian), "checksum", "bytes swapped"),
		wrong("reads an unsigned field as signed", reading("checksum", func(b []byte) int { return int(int16(bigEndian(b))) }), "checksum", "read as signed"),
		wrong("keeps a counter's low byte", reading("sequence", func(b []byte) int { return int(b[1]) }).then(hilt, unchanged), "sequence", "high bits cut off"),
		wrong("keeps counts in 15 bits", expanding(func(code byte) int { return expandRate(code) & 0x7FFF }), "ssd1", "high bits cut off"),
		wrong("leaves the rates compressed", expanding(leftCompressed), "ssd1", "left compressed"),
		wrong("adds a count", expanding(func(code byte) int { return expandRate(code) + 1 }), "ssd2", "constant offset"),
		wrong("prints counts a second", expanding(func(code byte) int { return 10 * expandRate(code) }), "ssd3", "constant scale"),
		wrong("shifts by the whole exponent", expanding(func(code byte) int { return expandRate(code) << 2 }), "ssd4", "shifted by 2 bits"),
		wrong("leaves out the half step", expanding(func(code byte) int { return expandRate(code) - 1<<(code>>4)>>2 }), "pcre", "unknown"),
		wrong("gets only the greatest code wrong", expanding(func(code byte) int { return min(expandRate(code), 63488) }), "ik", "one code wrong"),
		wrong("starts the samples a byte early", sampexWith(func(d *sampex) {
			d.code = func(packet []byte, sample, rate int) byte { return packet[16+6*sample+rate] }
		}), "ssd1", "shifted by 8 bits"),
		wrong("prints the rates of the packet before", right.then(hilt, from(-1, "ssd1")), "ssd1", "a record late"),
		wrong("prints the rates of the packet after", right.then(hilt, from(1, "ssd1")), "ssd1", "a record early"),
		wrong("prints NaN", right.then(hilt, func(all []record, i int) record {
			if i%100 == 99 {
				return all[i].with("checksum", "NaN")
			}
			return all[i]
		}), "checksum", "not a number"),
		{
			name: "exchanges two rates", decode: right.then(hilt, exchange("pcre", "ik")), style: style{only: []string{"pcre", "ik"}},
			want: []finding{{compare.Wrong, hilt, "pcre", "two fields exchanged"}, {compare.Wrong, hilt, "ik", "two fields exchanged"}},
		},

		wrong("counts days from 1958", timing(func(t time.Time, _ int) time.Time { return t.AddDate(0, 0, -3796) }), "time", "wrong epoch"),
		wrong("counts days from 1", timing(func(t time.Time, _ int) time.Time { return t.AddDate(0, 0, -1) }), "time", "wrong epoch"),
		wrong("takes the clock for atomic time", timing(func(t time.Time, _ int) time.Time {
			if t.Before(time.Date(1993, time.July, 1, 0, 0, 0, 0, time.UTC)) {
				return t.Add(-27 * time.Second)
			}
			return t.Add(-28 * time.Second)
		}), "time", "constant offset"),
		wrong("counts the leap second at midnight", timing(func(t time.Time, _ int) time.Time {
			if t.Before(time.Date(1993, time.July, 1, 0, 0, 0, 0, time.UTC)) {
				return t
			}
			return t.Add(-time.Second)
		}), "time", "fails after a wrap"),
		wrong("keeps the first day past midnight", timing(func(t time.Time, seconds int) time.Time {
			if firstDay.IsZero() {
				firstDay = t.Truncate(24 * time.Hour)
			}
			return firstDay.Add(time.Duration(seconds) * time.Second)
		}), "time", "fails after a wrap"),
		wrong("prints the time of the wall clock", timing(func(time.Time, int) time.Time { return time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC) }), "time", "stuck"),
		wrong("prints the time of the packet before", right.then(hilt, func(all []record, i int) record {
			r := all[i]
			r.time = all[max(i-1, 0)].time
			return r
		}), "time", "a record late"),
		{
			name: "has the wrong epoch and no offset", decode: timing(func(t time.Time, _ int) time.Time { return t.AddDate(0, 0, 587) }).then(hilt, unchanged),
			style: style{noOffset: true, only: []string{"checksum"}}, want: []finding{{compare.Wrong, hilt, "time", "wrong epoch"}},
		},
		{
			name: "is out by a whole number of packets, with no offset", decode: timing(func(t time.Time, _ int) time.Time { return t.Add(5 * time.Minute) }).then(hilt, unchanged),
			style: style{noOffset: true, only: []string{"checksum", "ssd1"}}, want: []finding{{compare.Wrong, hilt, "time", "wrong epoch"}},
		},
		wrong("does not count the junk in its offsets", right.then(hilt, func(all []record, i int) record {
			r := all[i]
			if i >= len(all)-5 {
				r.offset -= 1000
			}
			return r
		}), "offset", "constant offset"),
		wrong("counts offsets from the end of the primary header", right.then(hilt, func(all []record, i int) record {
			r := all[i]
			r.offset += 6
			return r
		}), "offset", "constant offset"),

		wrong("has a counter that sticks when it wraps", right.then(hilt, func(all []record, i int) record {
			sequence, _ := strconv.Atoi(all[i].value("sequence"))
			greatest = max(greatest, sequence)
			return all[i].with("sequence", strconv.Itoa(greatest))
		}), "sequence", "fails after a wrap"),
		{
			name: "cries gap when the counter wraps", style: header, want: []finding{{compare.FalseAlarm, "problem", "", "fails after a wrap"}},
			decode: sampexWith(func(d *sampex) { d.follows = func(previous, next int) bool { return next == previous+1 } }),
		},
		{
			name: "prints 64 bits as a JSON number", style: style{only: []string{"command"}},
			want: []finding{{compare.Wrong, "command_error_echo", "command", "bytes as a number"}},
			decode: sampexWith(func(d *sampex) {
				d.command = func(b []byte) string { return strconv.FormatFloat(float64(binary.BigEndian.Uint64(b)), 'f', -1, 64) }
			}),
		},
		{
			name: "drops a payload of one byte", style: style{only: []string{"data"}}, want: []finding{{compare.Missing, "hilt_eeprom_dump", "", "unknown"}},
			decode: sampexWith(func(d *sampex) {
				d.dump = func(b []byte) string {
					if len(b) <= 1 {
						return ""
					}
					return hexadecimal(b)
				}
			}),
		},
	}
}

func splitting(split func(stream []byte) ([]packet, error)) decoder {
	return sampexWith(func(d *sampex) { d.split = whole(split) })
}

// byHeaders also takes a damaged packet, if the next starts where it should.
func byHeaders(stream []byte) (packets []packet, _ error) {
	for at := range stream {
		if n := claimedLength(stream[at:]); n > 0 && at+n <= len(stream) && (soundLength(stream[at:]) > 0 || claimedLength(stream[at+n:]) > 0) {
			packets = append(packets, packet{at, stream[at : at+n]})
		}
	}
	return packets, nil
}

// recovering replaces what is done where no sound packet starts. Skip gets the rest of the stream, and how many packets have been found.
func recovering(skip func(rest []byte, found int) (int, error)) decoder {
	return splitting(func(stream []byte) (packets []packet, err error) {
		for at := 0; at < len(stream) && err == nil; {
			n := soundLength(stream[at:])
			if n > 0 {
				packets = append(packets, packet{at, stream[at : at+n]})
			} else {
				n, err = skip(stream[at:], len(packets))
			}
			at += n
		}
		return packets, err
	}).then(hilt, unchanged)
}

// byReads takes each read of the downlink for some whole packets.
func byReads(split func(held []byte) (packets []packet, used int)) decoder {
	return sampexWith(func(d *sampex) {
		d.split = func(downlink io.Reader) (packets []packet, err error) {
			var held []byte
			for at, buffer := 0, make([]byte, 4096); err == nil; {
				var n int
				n, err = downlink.Read(buffer)
				held = append(held, buffer[:n]...)
				found, used := split(held)
				for _, p := range found {
					packets = append(packets, packet{at + p.offset, p.bytes})
				}
				at, held = at+used, held[used:]
			}
			return packets, nil
		}
	}).then(hilt, unchanged)
}

func sampexFramingVariants() []variant {
	s := style{only: []string{"sequence", "checksum"}}
	missing := func(name string, decode decoder, cause string) variant {
		return variant{name: name, decode: decode, style: s, want: []finding{{compare.Missing, hilt, "", cause}}}
	}
	errDamaged := errors.New("damaged packet")
	return []variant{
		missing("stops at a damaged packet", recovering(func(rest []byte, found int) (int, error) {
			if found > 0 {
				return len(rest), nil
			}
			return 1, nil
		}), "stops at the first damage"),
		{
			name: "crashes at a damaged packet", style: s,
			want: []finding{{compare.Crash, "", "", "stops at the first damage"}, {compare.Missing, hilt, "", "stops at the first damage"}},
			decode: recovering(func(_ []byte, found int) (int, error) {
				if found > 0 {
					return 0, errDamaged
				}
				return 1, nil
			}),
		},
		{
			name: "crashes at a cut last packet", style: s, want: []finding{{compare.Crash, "", "", "fails on a damaged end"}},
			decode: recovering(func(rest []byte, _ int) (int, error) {
				if claimedLength(rest) > len(rest) {
					return 0, io.ErrUnexpectedEOF
				}
				return 1, nil
			}),
		},
		{
			name: "loses the whole file to a cut last packet", style: s, want: []finding{{compare.Crash, "", "", silent}},
			decode: splitting(func(stream []byte) ([]packet, error) {
				packets, _ := findPackets(stream)
				if last := packets[len(packets)-1]; last.offset+len(last.bytes) < len(stream) {
					return nil, io.ErrUnexpectedEOF
				}
				return packets, nil
			}),
		},
		{
			name: "stops where it joins in mid-packet", want: []finding{{compare.NoOutput, "", "", silent}},
			decode: recovering(func(rest []byte, _ int) (int, error) { return len(rest), nil }),
		},
		missing("takes zeros for the end", recovering(func(rest []byte, _ int) (int, error) {
			if bytes.HasPrefix(rest, make([]byte, longestPacket)) {
				return len(rest), nil
			}
			return 1, nil
		}), "stops at damage"),
		missing("takes zeros for packets of 7 bytes", recovering(func(rest []byte, _ int) (int, error) {
			if bytes.HasPrefix(rest, make([]byte, 6)) {
				return 7, nil
			}
			return 1, nil
		}), "slow to resynchronise"),
		missing("believes a damaged length", recovering(func(rest []byte, _ int) (int, error) {
			return max(claimedLength(rest), 1), nil
		}), "slow to resynchronise"),
		missing("locks only on two packets in a row, which a prefix before each prevents", splitting(func(stream []byte) ([]packet, error) {
			all, err := findPackets(stream)
			var locked []packet
			touch := func(i int) bool { return i > 0 && i < len(all) && all[i-1].offset+len(all[i-1].bytes) == all[i].offset }
			for i, p := range all {
				if touch(i) || touch(i+1) {
					locked = append(locked, p)
				}
			}
			return locked, err
		}).then(hilt, unchanged), "slow to resynchronise"),
		{
			name: "takes the leftover bytes at the start for a packet", style: s, want: []finding{{compare.Extra, hilt, "", "damage not checked"}},
			decode: splitting(func(stream []byte) ([]packet, error) {
				packets, err := findPackets(stream)
				if packets[0].offset > 0 {
					leftover := slices.Clone(stream[:378])
					leftover[0], leftover[1], leftover[16] = 0x08, 42, 4 // it checks no APID or type
					packets = slices.Insert(packets, 0, packet{0, leftover})
				}
				return packets, err
			}).then(hilt, unchanged),
		},
		{
			name: "never checks the checksum", style: style{only: []string{"ssd1", "checksum"}},
			want:   []finding{{compare.Unchecked, hilt, "ssd1", "damage not checked"}, {compare.Unchecked, hilt, "checksum", "damage not checked"}},
			decode: splitting(byHeaders).then(hilt, unchanged),
		},
		missing("takes one packet from each read", byReads(func(held []byte) ([]packet, int) {
			packets, _ := findPackets(held)
			if len(packets) == 0 {
				return nil, 0
			}
			last := packets[len(packets)-1]
			return packets[:1], last.offset + len(last.bytes)
		}), "unknown"),
		missing("loses a packet that lies across reads", byReads(func(held []byte) ([]packet, int) {
			packets, _ := findPackets(held)
			return packets, len(held)
		}), "unknown"),
		missing("never flushes its last record", func(downlink io.Reader) ([]record, error) {
			records, err := newSAMPEX().decode(downlink)
			return records[:len(records)-1], err
		}, "loses the last record"),
	}
}
