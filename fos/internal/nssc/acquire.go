package nssc

import (
	"fmt"
	"math"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/micro"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The values of YGIVUP.
const (
	crowded         = 1
	tooManyPeaks    = 5
	badData         = 6
	searchExhausted = 8
	rasterExhausted = 9
	noTarget        = 10
)

var reasons = map[int64]string{
	crowded: "the field is crowded", tooManyPeaks: "there are too many peaks", badData: "a frame did not come as it should",
	searchExhausted: "the star's edge was not found", rasterExhausted: "the raster scan found no star", noTarget: "no star was found",
}

// The values of YFM2FL.
const (
	nextStrip = 1 + iota
	stepUp
	stepDown
	lowerMinimum
	raiseMaximum
)

// The map of the 4.3″ aperture: 20 diodes, of which it covers 12 (§3.2.3.4).
const (
	mapFirst    = 244
	mapChannels = 20
	mapXSteps   = 4
	mapOverscan = 5
	mapElements = mapChannels + mapOverscan - 1
	mapPixels   = mapElements * mapXSteps
	// mapYSteps, over four diode heights, puts one edge of the diodes half way between the steps at which the other falls.
	mapYSteps = 42
	mapYRange = 32

	// A nominal unit of deflection, in the 32nds of a micron in which a move is given.
	xUnit = 50 * 32 / format.XPerDiode
	yUnit = 200 * 32 / format.YPerDiode
	// rasterStep leaves the aperture's places a little overlap, in arcseconds.
	rasterStep = 4.0
	slewTime   = 5 // seconds
)

// Code returns the format code of the search in progress, or 0.
func (n *NSSC) Code() format.Code { return n.code }

// Store is processor 31: it keeps the lines of a search's frame.
func (n *NSSC) Store(line micro.Line) {
	if n.code.Buffered() && line.Readout && len(n.buffer) < format.ScienceWords {
		n.buffer = append(n.buffer, line.Words...)
		n.cells["ylinct"] = int64(line.Number + 1)
	}
}

func (n *NSSC) startSearch(call dict.Call) error {
	if err := n.micro.Hears(); err != nil {
		return err
	}
	status := "yfprst"
	code := format.CodeBinarySearch
	search := n.binarySearch
	switch call.Name {
	case "yfmod2":
		status = "yfm2st"
		code = format.CodeFirmwareAcquisition
		search = n.firmwareSearch
	case "peak_up":
		code = format.CodePeakUp
		search = func() bool { return n.peakUp(call) }
	}
	return n.start(call.Name, status, func() bool {
		for _, name := range []string{"ygivup", "yfm2fl", "yfrctr", "ygpctr", "yscnum", "ytacnt", "yfdwct", "yyfvctr1", "yyfvctr2"} {
			n.cells[name] = 0
		}
		n.cells["ytacmp"], n.cells["yppinv"], n.cells["yrsinv"] = 2, no, no+sim.Bit(n.cells["yrsmvs"] == 0)
		n.send("yabacq")
		if !n.until(func() bool { return !n.micro.Moving() && n.micro.Dumping() == 0 }) {
			return false
		}
		restore := n.saveParameters()
		n.code = code
		found := search()
		n.code = 0
		n.send("yabacq")
		restore()
		if reason := reasons[n.cells["ygivup"]]; reason != "" {
			n.telescope.Notify(fmt.Sprintf("%s gave up: %s", call.Name, reason))
		}
		return found
	})
}

// saveParameters returns what puts back the parameters that a search changes.
func (n *NSSC) saveParameters() (restore func()) {
	var saved [micro.Patterns - micro.Version + 1]int64
	for c := micro.Version; c <= micro.Patterns; c += 2 {
		saved[c-micro.Version] = int64(n.micro.Get(c))
	}
	was := func(c micro.Cell) int64 { return saved[c-micro.Version] }
	return func() {
		for c := micro.XSteps; c <= micro.Patterns; c += 2 {
			n.set("word", 0xB000|int64(c-micro.XSteps)/2<<8|was(c)&0xFF)
		}
		n.set("yx-base", was(micro.XBase))
		n.set("yy-base", was(micro.YBase))
		n.set("ytaracq", was(micro.WindowMax), was(micro.WindowMin))
		n.set("yscidmp", was(micro.DumpAddress), was(micro.DumpWords), was(micro.DumpLines))
	}
}

// oneFrame makes each acquisition a single readout, and leaves the live time and the integrations as they were commanded.
func (n *NSSC) oneFrame(firmware bool) {
	n.set("yacqmode", 0, 0, 1, sim.Bit(firmware), 1, 0)
	n.set("yinit", 0, 0, 0, 0, 1)
	n.set("ysciact", 0, 1)
	for _, loop := range []string{"yslices", "yptrnout", "yout-clr", "yclears"} {
		n.set(loop, 1)
	}
}

// prepareMap readies frames of the aperture's image, and sends the log that describes them.
func (n *NSSC) prepareMap(ySteps, yRange, yBase int64) {
	n.oneFrame(ySteps > 1)
	n.set("y1stchnl", mapFirst/2)
	n.set("ychnls", mapChannels/2)
	n.set("yx-step", mapXSteps)
	n.set("yovrscan", mapOverscan)
	n.set("yx-base", 0)
	n.set("yy-step", ySteps)
	n.set("yy-rnge", yRange)
	n.set("yy-base", yBase)
	n.set("yscidmp", format.ScienceAddress, mapPixels, ySteps)
	n.send("send_log")
}

// expose takes a frame, and reports whether it came with so many words in the buffer.
func (n *NSSC) expose(words int) bool {
	n.buffer = n.buffer[:0]
	n.cells["ylinct"] = 0
	if n.code.Buffered() {
		n.cells["yfsdst"] = running
	}
	began := n.telescope.Do("ybegac") == nil
	ended := n.until(func() bool { return !n.micro.Acquiring() })
	whole := began && ended && n.micro.Readouts() == 1 && len(n.buffer) == words
	if n.code.Buffered() {
		n.cells["yfsdst"] = failed + (done-failed)*sim.Bit(whole)
	}
	if !whole && ended {
		n.cells["ygivup"] = badData
	}
	return whole
}

// raster moves on to the next place of a square spiral, or else gives up.
func (n *NSSC) raster() bool {
	switch c := n.cells; {
	case c["yscnum"] < c["yrsmvs"]:
		leg := int(math.Sqrt(float64(4*c["yscnum"]+1))) - 1 // the legs are 1, 1, 2, 2, 3 … long
		way := [4][2]float64{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}[leg%4]
		c["yscnum"]++
		c["yrsinv"] = yes
		n.telescope.Slew(rasterStep*way[0], rasterStep*way[1])
		return n.sleep(slewTime)
	case c["yrsmvs"] > 0:
		c["ygivup"] = rasterExhausted
	case c["yppb"] == yes:
		c["yppinv"] = yes
		n.telescope.Notify(n.name + " found no star, and asks the ground for its pre-planned branch")
	default:
		c["ygivup"] = noTarget
	}
	return false
}

// centre moves the telescope to a star at some nominal deflections.
func (n *NSSC) centre(x, y float64) {
	c := n.cells
	sign := 1 - 2*n.cells["ytainv"]
	c["yyfvctr1"] = sign * (int64(math.Round(x*xUnit)) + c["yxofst"])
	c["yyfvctr2"] = sign * (int64(math.Round(y*yUnit)) + c["yoffst"])
	c["ytacmp"] = 1
	n.telescope.Slew(float64(c["yyfvctr1"])/xUnit/format.XPerArcsec, float64(c["yyfvctr2"])/yUnit/format.YPerArcsec)
}

// firmwareSearch is processor 28.
func (n *NSSC) firmwareSearch() bool {
	c := n.cells
	report := func(status int64) {
		c["yfm2st"] = status
		c["yynminor"] = int64(n.frame)
		c["yytamod"] = int64(n.micro.Get(micro.SearchMode))
		n.header(format.UniqueFirmware, "ytacmp", "ygivup", "yfm2fl", "yynminor", "yyfvctr1", "yyfvctr2", "yppb", "yppinv", "yrsinv", "yrsmvs",
			"yscnum", "ytalim", "ytacnt", "yynedm4", "yynedm2", "yfm2st", "yytamod", "ytainv")
	}
	n.prepareMap(mapYSteps, mapYRange, -2*format.YPerDiode)
	most := int64(n.micro.Get(micro.WindowMax))
	least := int64(n.micro.Get(micro.WindowMin))
	for going := n.expose(0); going && n.readResult(); report(running) {
		flags := c["yynedm4"]
		switch {
		case flags&micro.FieldValid != 0:
			n.centre(float64(int16(flags<<4)>>4), float64(int16(c["yynedm2"]<<4)>>4))
			report(done)
			return true
		case flags&micro.FieldCrowded != 0:
			c["ygivup"] = crowded
			going = false
		case c["ytacnt"]+1 < c["ytalim"]:
			c["ytacnt"]++
			if flags&micro.FieldBright != 0 {
				c["yfm2fl"] = raiseMaximum
				most = min(4*most+1, 0xFFFF)
			} else {
				c["yfm2fl"] = lowerMinimum
				least = (least + 1) / 2
			}
			n.set("ytaracq", most, least)
			going = n.expose(0)
		default:
			going = n.raster() && n.expose(0)
		}
		if !going {
			break
		}
	}
	report(failed)
	return false
}

// readResult waits for the engineering data to bring what the firmware found.
func (n *NSSC) readResult() bool {
	const lastByte, again = 19, 60 // the subframes of YTARYCTR
	c := n.cells
	c["yynedm4"] = 0
	c["yynedm2"] = 0
	read := func(name string) {
		if code := n.serial.Value(name).Codes[n.frame/again]; code != 0 {
			c[map[string]string{"ytarxctr": "yynedm4", "ytaryctr": "yynedm2"}[name]] = code
		}
	}
	if !n.until(func() bool { return !n.micro.Searching() }) {
		return false
	}
	// Twice, since the result may come between the two words' subframes.
	for range 2 {
		if !n.yield(struct{}{}) || !n.until(func() bool { return n.frame%again == lastByte }) {
			return false
		}
		read("ytarxctr")
		read("ytaryctr")
		if c["yynedm4"] != 0 {
			return true
		}
	}
	c["ygivup"] = badData
	return false
}

// setup sends the header packet that shows how a search of processor 32 was commanded.
func (n *NSSC) setup(own ...string) {
	n.cells["ybaskp"] = int64(int16(n.micro.Get(micro.YBase)))
	n.header(format.UniqueSetup, append(own, "ysdprc", "ysmotsv", "ynpeak", "yhwhm", "ynbrt", "yppb", "ystat", "ytoler", "ybaskp",
		"yoffst", "yxofst", "yrsinv", "yrsmvs", "ytainv")...)
}

// peakUp works with any aperture and disperser, so it reads the channels and the Y base as they were commanded.
func (n *NSSC) peakUp(call dict.Call) bool {
	c := n.cells
	columns := call.Value("columns")
	rows := call.Value("rows")
	step := float64(call.Value("step")) / 1000
	c["ysdprc"] = 2
	c["ydwels"] = columns * rows
	c["yupdwn"] = call.Value("seek")
	channels := 2 * (int64(n.micro.Get(micro.Pairs)+255)%256 + 1)
	n.oneFrame(false)
	for _, loop := range []string{"yx-step", "yovrscan", "yy-step"} {
		n.set(loop, 1)
	}
	n.set("yscidmp", format.ScienceAddress, channels, 1)
	n.send("send_log")
	n.setup("ydwels", "yupdwn")

	var at, best [2]float64
	var bestSum int64
	moveTo := func(to [2]float64) {
		n.telescope.Slew(to[0]-at[0], to[1]-at[1])
		at = to
	}
	defer func() { moveTo(best) }()
	for dwell := range columns * rows {
		moveTo([2]float64{step * (float64(dwell%columns) - float64(columns-1)/2), step * (float64(dwell/columns) - float64(rows-1)/2)})
		if !n.sleep(slewTime) || !n.expose(int(channels)) {
			best = [2]float64{}
			return false
		}
		var sum int64
		for _, word := range n.buffer {
			sum += int64(word)
		}
		if dwell == 0 || c["yupdwn"] == 1 && sum > bestSum || c["yupdwn"] == 2 && sum < bestSum {
			best, bestSum, c["yfputt"] = at, sum, n.telescope.Clock()
		}
		for i, name := range []string{"yaclsb", "yacnls", "yacnms", "yacmsb"} {
			c[name] = sum >> (8 * i) & 0xFF
		}
		c["yacai21"] = sum >> 18
		c["yacai22"] = sum & (1<<18 - 1)
		c["yacsi21"] = bestSum >> 18
		c["yacsi22"] = bestSum & (1<<18 - 1)
		c["yfdwct"]++
		if c["yfdwct"] == c["ydwels"] {
			c["ytacmp"] = 1
		}
		n.header(format.UniquePeakUp, "ytacmp", "yfdwct", "ydwels", "yacsi21", "yacsi22", "yacai21", "yacai22", "yfputt")
	}
	return true
}
