package format

import (
	"slices"
	"strconv"
	"strings"
)

// PWSSweep is the minor frames in which every filter is read once (Table A2.11.2).
const PWSSweep = 28

// pwsAnalyzer is Table A2.11.6, in Hz.
var pwsAnalyzer = [4]float64{31.1, 17.8, 10, 5.62}

// pwsReceivers is Tables A2.11.7 and A2.11.8, in Hz, by synchronization index.
var pwsReceivers = [PWSSweep]struct{ byte6, byte5, byte2, byte1, byte3, byte7 float64 }{
	{42.1, 337, 2.70e3, 21.6e3, 0.1008e6, 0.4032e6},
	{45.6, 364, 2.91e3, 23.3e3, 0.1008e6, 0.8060e6},
	{49.0, 392, 3.14e3, 25.1e3, 0.2016e6, 1.613e6},
	{52.5, 420, 3.36e3, 26.9e3, 0.2016e6, 3.226e6},
	{56.0, 448, 3.58e3, 28.7e3, 0.1134e6, 0.4536e6},
	{59.6, 476, 3.81e3, 30.5e3, 0.1134e6, 0.9070e6},
	{66.7, 534, 4.27e3, 34.2e3, 0.2268e6, 1.814e6},
	{70.4, 563, 4.50e3, 36.0e3, 0.2268e6, 3.629e6},
	{77.7, 622, 4.98e3, 39.8e3, 0.1260e6, 0.5040e6},
	{81.5, 652, 5.21e3, 41.7e3, 0.1260e6, 1.008e6},
	{89.0, 712, 5.70e3, 45.6e3, 0.2520e6, 2.016e6},
	{96.7, 774, 6.19e3, 49.5e3, 0.2520e6, 4.032e6},
	{104.5, 836, 6.69e3, 53.5e3, 0.1386e6, 0.5544e6},
	{112.5, 900, 7.20e3, 57.6e3, 0.1386e6, 1.109e6},
	{120.6, 965, 7.72e3, 61.7e3, 0.2772e6, 2.218e6},
	{128.9, 1031, 8.25e3, 66.0e3, 0.2772e6, 4.435e6},
	{137.3, 1098, 8.78e3, 70.3e3, 0.1512e6, 0.6048e6},
	{150.2, 1201, 9.61e3, 76.9e3, 0.1512e6, 1.210e6},
	{158.9, 1272, 10.17e3, 81.4e3, 0.3024e6, 2.419e6},
	{172.5, 1380, 11.04e3, 88.3e3, 0.3024e6, 4.838e6},
	{186.4, 1491, 11.93e3, 95.4e3, 0.1638e6, 0.6552e6},
	{200.7, 1606, 12.85e3, 102.8e3, 0.1638e6, 1.310e6},
	{215.5, 1724, 13.79e3, 110.3e3, 0.3276e6, 2.621e6},
	{235.9, 1887, 15.09e3, 120.7e3, 0.3276e6, 5.242e6},
	{251.7, 2013, 16.11e3, 128.9e3, 0.1764e6, 0.7056e6},
	{268.0, 2144, 17.15e3, 137.2e3, 0.1764e6, 1.411e6},
	{290.6, 2325, 18.59e3, 148.8e3, 0.3528e6, 2.822e6},
	{314.1, 2513, 20.10e3, 160.8e3, 0.3528e6, 5.645e6},
}

// PWSFilters returns the centre frequency, in Hz, of each of the seven filter bytes at a synchronization index (Table A2.11.5).
func PWSFilters(index int64) [7]float64 {
	r := pwsReceivers[index]
	return [7]float64{r.byte1, r.byte2, r.byte3, pwsAnalyzer[index%4], r.byte5, r.byte6, r.byte7}
}

// PWLFrequencies are those of a strip's channels, in Hz and rising.
var PWLFrequencies = func() [PWLChannels]float64 {
	const lastSwept = 102.8e3 // filter 106
	all := slices.Clone(pwsAnalyzer[:])
	for _, r := range pwsReceivers {
		all = append(all, r.byte6, r.byte5, r.byte2, r.byte3, r.byte7)
		if r.byte1 <= lastSwept {
			all = append(all, r.byte1)
		}
	}
	slices.Sort(all)
	return [PWLChannels]float64(slices.Compact(all))
}()

func pwlFrequencyList() string {
	var all []string
	for _, hz := range PWLFrequencies {
		all = append(all, strconv.FormatFloat(hz, 'f', -1, 64))
	}
	return strings.Join(all, ", ")
}
