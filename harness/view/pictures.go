package view

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/png"
	"math"
	"slices"
)

// The flight side may offer some that the ground never gets, so more originals are kept.
const (
	mostPictures  = 4
	mostOriginals = 3 * mostPictures
	// pictureBudget is in bytes of PNG. A pair that would go beyond it is left out, unless it is the first.
	pictureBudget = 2 << 20
)

// pictureSet keeps the first few pictures that a run decodes, with their originals.
type pictureSet struct {
	originals map[string]*image.Gray
	pictures  []*product
	// count is how many were decoded, and latest the name of the last.
	count  int64
	latest string
}

type product struct {
	name    string
	content []byte
}

func (a *pictureSet) original(name string, draw func() *image.Gray) {
	if a.originals == nil {
		a.originals = map[string]*image.Gray{}
	}
	if a.originals[name] == nil && len(a.originals) < mostOriginals {
		a.originals[name] = draw()
	}
}

func (a *pictureSet) decoded(name string, content []byte) {
	if i := slices.IndexFunc(a.pictures, func(p *product) bool { return p.name == name }); i >= 0 {
		a.pictures[i].content = slices.Clone(content)
		return
	}
	if name != a.latest {
		a.count++
		a.latest = name
	}
	if len(a.pictures) < mostPictures {
		a.pictures = append(a.pictures, &product{name, slices.Clone(content)})
	}
}

// pair is a picture beside its original, if that is known.
type pair struct {
	Name, Summary     string
	Decoded, Original template.URL
}

func dataURL(file []byte) template.URL {
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(file))
}

func (a *pictureSet) pairs() (pairs []pair, err error) {
	size := 0
	for _, p := range a.pictures {
		decoded, err := png.Decode(bytes.NewReader(p.content))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.name, err)
		}
		shown := pair{Name: p.name, Decoded: dataURL(p.content), Summary: describe(decoded, a.originals[p.name])}
		var file bytes.Buffer
		if original := a.originals[p.name]; original != nil {
			if err := png.Encode(&file, original); err != nil {
				return nil, err
			}
			shown.Original = dataURL(file.Bytes())
		}
		size += len(p.content) + file.Len()
		if size > pictureBudget && len(pairs) > 0 {
			break
		}
		pairs = append(pairs, shown)
	}
	return pairs, nil
}

// describe says how a picture differs from its original, which may be nil. A pixel that is not grey is missing.
func describe(decoded image.Image, original *image.Gray) string {
	var missing, compared, squares, worst float64
	bounds := decoded.Bounds()
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			if red, green, _, _ := decoded.At(x, y).RGBA(); red != green {
				missing++
			} else if original != nil && image.Pt(x, y).In(original.Rect) {
				difference := float64(red>>8) - float64(original.GrayAt(x, y).Y)
				compared++
				squares += difference * difference
				worst = max(worst, math.Abs(difference))
			}
		}
	}
	s := fmt.Sprintf("%d × %d pixels.", bounds.Dx(), bounds.Dy())
	if missing > 0 {
		s += fmt.Sprintf(" Lines that never came are in colour: %.0f.", missing/float64(bounds.Dx()))
	}
	switch {
	case compared == 0:
		return s
	case worst == 0:
		return s + " Every pixel that came equals the original's."
	}
	return s + fmt.Sprintf(" It differs from the original by %.2f DN rms, and by %.0f DN at most.", math.Sqrt(squares/compared), worst)
}
