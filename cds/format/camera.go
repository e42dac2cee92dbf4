package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// SSISize is the lines in a frame, and the pixels in each.
const SSISize = 800

// SSIUnitExposure is the exposure number that, at gain code 1 and with the clear filter, gives a grey scene's pixels unchanged.
const SSIUnitExposure = 10

var cameraConstants = []dict.Constant{
	{Name: "SSI exposure times", Value: "12.5 ms for number 4, 200 for 12, 266⅔ for 13, and 400 for 14", Source: dict.Flight("the labels and headers of four archived images")},
	dict.Rule("SSI other exposure times", "4⅙ ms for number 1 and 6¼ for 2, doubled every second number", "this series has the four flown times; a later image gives 95⅚ ms for number 10, in place of its 100"),
	dict.Rule("SSI response", "linear up to 255, with no noise; a scene's own levels at exposure 10, gain_2 and filter 0; the four gains give ¼, 1, 2½ and 10 times that",
		"GLL-3-280 has no calibration; VICAR's GALSOS names the gains 400K, 100K, 40K and 10K"),
	dict.Rule("SSI filters", "thousandths of a scene's red, green and blue, from position 0: 299 587 114, 0 500 0, 600 0 0, 0 0 400, 350 50 0, 150 0 0, 200 100 0, 80 20 0",
		"a scene has no spectrum; these stand for clear, green, red, violet and four infrared filters"),
	dict.Rule("SSI extended exposure", "the same time, and a dark current of 2 DN at gain_2", "the charge waits a frame time to be read out; GLL-3-280, §A2.12.6.5 gives no effect on the pixels"),
	dict.Rule("SSI summing", "the mean of 2 × 2 pixels, with halves rounded up", "GLL-3-280, §A2.12.7 says only that the image is averaged"),
	dict.Rule("OPNAV edges", "the limb is the first pixel of the bright run, and the terminator the first dark one after it; each is the 7th of its 13, unless that would leave the frame; a line without both gives none",
		"GLL-3-280, §3.10.5.14.1 says only that the pixels surround them"),
	dict.Rule("OPNAV curve fit", "a circle through the limbs of the first third of the edges, by least squares; at least 4 of them, and three quarters, must lie within 1½ pixels of it, and its radius within a tenth of that expected; the cusp is its top",
		"GLL-3-280, §3.10.5.14.2 gives no method; the Sun is taken to be on the left"),
	dict.Rule("OPNAV limits", "90 edges and 5 star windows; a window that breaks a rule is left out, and the others are sent", "GLL-3-280, §3.10.6.1.3 allows six packets and five, where §3.10.5.14.1 allows six in all"),
}
