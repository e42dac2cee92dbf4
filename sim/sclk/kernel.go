// Package sclk turns spacecraft clock counts into UTC with a SPICE clock kernel of type 1.
package sclk

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// The limits on a kernel. Those of Voyager and Galileo have under 100 kB and a few partitions, each of which is tried for every time.
const maxKernelSize, maxPartitions = 8 << 20, 1000

var (
	fortranExponent = strings.NewReplacer("D", "E", "d", "E")
	listMarks       = strings.NewReplacer("(", " ", ")", " ", ",", " ")
)

// Kernel is one spacecraft's clock.
type Kernel struct {
	// Spacecraft is its NAIF number without the sign: 31 and 32 for the Voyagers, 77 for Galileo.
	Spacecraft int
	// ticksPerCount is the number of ticks in one count of the clock's first field.
	ticksPerCount float64
	starts, ends  []float64
	rows          []row
	// terrestrial marks a kernel in TDT, not TDB.
	terrestrial bool
}

// row says that from some encoded ticks on, the time is seconds past J2000 plus rate for each count.
type row struct{ ticks, seconds, rate float64 }

// Read reads a text kernel.
func Read(r io.Reader) (*Kernel, error) {
	source, err := text.ReadAll(r, maxKernelSize)
	if err != nil {
		return nil, err
	}
	pool := variables(string(source))
	k := &Kernel{ticksPerCount: 1}
	var id string
	for name := range pool {
		suffix, ok := strings.CutPrefix(name, "SCLK01_COEFFICIENTS_")
		if ok && id != "" {
			return nil, errors.New("the kernel holds more than one clock")
		}
		if ok {
			id = suffix
		}
	}
	if k.Spacecraft, err = strconv.Atoi(id); err != nil {
		return nil, errors.New("not a SPICE clock kernel: no SCLK01_COEFFICIENTS after a \\begindata line")
	}
	numbers := func(name string) (values []float64) {
		for _, word := range pool[name+id] {
			v, bad := text.Number(fortranExponent.Replace(word))
			values = append(values, v)
			if bad != nil && err == nil {
				err = fmt.Errorf("%s%s: %w", name, id, bad)
			}
		}
		return values
	}
	moduli := numbers("SCLK01_MODULI_")
	coefficients := numbers("SCLK01_COEFFICIENTS_")
	k.starts, k.ends = numbers("SCLK_PARTITION_START_"), numbers("SCLK_PARTITION_END_")
	k.terrestrial = slices.Equal(numbers("SCLK01_TIME_SYSTEM_"), []float64{2})
	if err != nil {
		return nil, err
	}
	if len(moduli) == 0 || slices.Min(moduli) < 1 || len(k.starts) == 0 || len(k.starts) != len(k.ends) || len(coefficients) == 0 || len(coefficients)%3 != 0 {
		return nil, errors.New("the kernel's moduli, partitions or coefficients are missing or cut short")
	}
	if len(k.starts) > maxPartitions {
		return nil, fmt.Errorf("the kernel has %d partitions, over the limit of %d", len(k.starts), maxPartitions)
	}
	for _, modulus := range moduli[1:] {
		k.ticksPerCount *= modulus
	}
	for c := range slices.Chunk(coefficients, 3) {
		k.rows = append(k.rows, row{ticks: c[0], seconds: c[1], rate: c[2]})
	}
	return k, nil
}

// variables returns the words assigned to each name in a kernel's data sections.
func variables(source string) map[string][]string {
	pool := map[string][]string{}
	data := false
	name := ""
	for line := range strings.Lines(source) {
		if mark := strings.TrimSpace(line); mark == `\begindata` || mark == `\begintext` {
			data = mark == `\begindata`
		} else if data {
			if left, right, assigns := strings.Cut(line, "="); assigns {
				name = strings.Trim(left, " \t+")
				line = right
				if !strings.HasSuffix(left, "+") {
					delete(pool, name)
				}
			}
			pool[name] = append(pool[name], strings.Fields(listMarks.Replace(line))...)
		}
	}
	return pool
}

// Partitions returns how many times the clock has started.
func (k *Kernel) Partitions() int { return len(k.starts) }

// In returns the time of a reading in a partition, counted from 1, and whether the partition has that reading.
func (k *Kernel) In(partition int, ticks int64) (time.Time, bool) {
	p := partition - 1
	if p < 0 || p >= len(k.starts) || float64(ticks) < k.starts[p] || float64(ticks) > k.ends[p] {
		return time.Time{}, false
	}
	encoded := float64(ticks) - k.starts[p]
	for i := range p {
		encoded += k.ends[i] - k.starts[i]
	}
	i, exact := slices.BinarySearchFunc(k.rows, encoded, func(r row, ticks float64) int { return cmp.Compare(r.ticks, ticks) })
	if !exact {
		i = max(i-1, 0)
	}
	r := k.rows[i]
	return toUTC(r.seconds+(encoded-r.ticks)*r.rate/k.ticksPerCount, k.terrestrial), true
}

// UTC returns the time of a reading, given in the ticks of the clock's last field. Telemetry
// does not tell the partition: near picks it, and may be zero if only one has that reading.
func (k *Kernel) UTC(ticks int64, near time.Time) (time.Time, error) {
	var best time.Time
	var years []string
	for partition := 1; partition <= len(k.starts); partition++ {
		if t, ok := k.In(partition, ticks); ok {
			years = append(years, strconv.Itoa(t.Year()))
			if best.IsZero() || t.Sub(near).Abs() < best.Sub(near).Abs() {
				best = t
			}
		}
	}
	switch {
	case len(years) == 0:
		return best, fmt.Errorf("the clock count %d lies in none of the kernel's partitions", ticks/int64(k.ticksPerCount))
	case len(years) > 1 && near.IsZero():
		return time.Time{}, fmt.Errorf("the clock count %d lies in %d of the kernel's partitions (%s): choose one with --near DATE",
			ticks/int64(k.ticksPerCount), len(years), strings.Join(years, ", "))
	}
	return best, nil
}
