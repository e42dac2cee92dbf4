package nssc

import (
	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/micro"
	"github.com/flatsat-sim/flatsat/sim"
)

// The limits are assumed.
const (
	failuresToSafe    = 2
	failuresToTurnOff = 3
	// disarmFrames is YDSARM: the major frames between tests of the pin pullers.
	disarmFrames = 5
	// leastSpeed is YBUSY.
	leastSpeed   = 30
	settlingTime = 60 // seconds
	doorClosed   = 2
)

type housekeeping struct {
	keepAlive                    bool
	headerPeriod, overlightLimit int64
	limitFlags                   int64
}

type limit struct {
	monitor         string
	least, greatest float64
}

// limits lists the data items of the limit check flags, from the first.
var limits = func() (all []limit) {
	for _, m := range format.Monitors {
		if m.Curve != nil {
			all = append(all, limit{m.Name, -30, 40})
		}
	}
	return append(all, limit{"yhvvlt", 0, 24.5}, limit{"yhvcur", 0, 24.5}, limit{"y8vqpsv", 0, 9}, limit{"y5vlpsv", 0, 5.5},
		limit{"ycalvlt", 0, 450}, limit{"yclscur", 0, 14}, limit{"yintpres", 0, 200}, limit{"ydscrvlt", 0, 5})
}()

func (n *NSSC) startHousekeeping() {
	for _, counter := range []string{"ykeep", "yflgct", "yfwsct", "yfsctr", "yerctr", "yfwctr", "ymfcct", "ymfect", "ysafcr", "yovctr", "yscctr", "yspctr"} {
		n.cells[counter] = 0
	}
	n.cells["yfhkst"] = running
	n.cells["ysfflg"] = no
	n.cells["ytoflg"] = no
}

// inARow counts a test's failures, and reports whether there are enough of them.
func (n *NSSC) inARow(counter string, failure bool, enough int64) bool {
	n.cells[counter] = min(n.cells[counter]+1, 0xFF) * sim.Bit(failure)
	return n.cells[counter] >= enough
}

// majorFrame is processor 30.
func (n *NSSC) majorFrame() {
	if n.keepAlive {
		n.set("ykey", 6)
	}
	if n.cells["yfhkst"] != running {
		return
	}
	n.cells["ymfect"] = (n.cells["ymfect"] + 1) * sim.Bit(n.micro.Acquiring() && n.headerPeriod > 0)
	if n.cells["ymfect"] > 0 && n.cells["ymfect"] >= n.headerPeriod {
		n.cells["ymfect"] = 0
		n.telescope.SendHeader()
	}
	n.testPinPullers()
	silent := n.serial.Int("yengsync") != format.SerialSync
	if n.inARow("ykeep", silent, failuresToTurnOff) {
		n.cells["ytoflg"] = yes
		n.telescope.Notify("the NSSC-1 turns the instrument off: the microprocessor is silent")
		n.turnOff()
	} else if cause := n.test(silent); cause != "" && n.cells["ysfflg"] != yes {
		n.cells["ysfflg"] = yes
		n.telescope.Notify("the NSSC-1 makes the instrument safe: " + cause)
		n.makeSafe()
	}
}

func (n *NSSC) testPinPullers() {
	n.cells["ymfcct"] = (n.cells["ymfcct"] + 1) % disarmFrames
	if n.cells["ymfcct"] != 0 {
		return
	}
	if t := n.telescope; t.Monitor("yaprfrpi")*t.Monitor("yentfrpi")*t.Monitor("ypolfrpi") == 0 {
		n.cells["yfsctr"]++
		n.send("ysafap", "ysafed", "ysafpl")
	}
}

// test returns why the instrument should be made safe, if it should.
func (n *NSSC) test(silent bool) (cause string) {
	var flags int64
	for i, l := range limits {
		v := n.telescope.Monitor(l.monitor)
		flags |= sim.Bit(v < l.least || v > l.greatest) << i
	}
	for i, name := range []string{"yfl81", "yfl169", "yfl241", "yfl322"} {
		n.cells[name] = flags >> (8 * i) & 0xFF
	}
	if flags&n.limitFlags == 0 {
		n.cells["yflgct"] = 0
	}
	n.limitFlags = flags
	if n.inARow("yflgct", flags != 0, failuresToSafe) {
		cause = "a monitor is out of its limits"
	}
	get := n.serial.Int
	want := micro.Identities[n.micro.Side()]
	n.cells["yfwsct"] += sim.Bit(get("ysmcerrs")|get("yddacerr")|get("yactmerr")|get("ymechtoc") != 0)
	for _, t := range []struct {
		counter string
		failure bool
		enough  int64
		cause   string
	}{
		{"yerctr", get("yerrchk") != int64(want.Checksum), failuresToSafe, "the ROM's checksum is wrong"},
		{"yfwctr", get("yfirmver") != int64(want.Version), failuresToSafe, "the firmware's version is wrong"},
		{"yscctr", get("yselfchk") != int64(want.SelfCheck), failuresToSafe, "the self-check fails"},
		{"yspctr", n.cells["yspdok"] == yes && get("yarithck") < leastSpeed, failuresToSafe, "the microprocessor is too slow"},
		{"yovctr", n.cells["yovpro"] == yes && get("yovrltmb")<<8|get("yovrltlb") > n.overlightLimit, failuresToSafe, "there is too much light"},
		{"ysafcr", get("ysafing")&micro.SafingEnabled != 0 && get("ysafing") != micro.SafingEnabled, 1, "the firmware has gone safe"},
	} {
		if n.inARow(t.counter, t.failure && !silent, t.enough) {
			cause = t.cause
		}
	}
	return cause
}

// makeSafe is processor 25. It ends any other but processor 27.
func (n *NSSC) makeSafe() {
	if n.name != "yfoff" {
		n.Close()
		_ = n.start("yfasaf", "yfasst", n.safeState) // nothing else runs
	}
}

func (n *NSSC) safeState() bool {
	still := func() bool { return !n.micro.Moving() }
	n.send("yabacq", "yhvoff", "ycalof")
	n.set("yhvdac", 0)
	n.set("yffcal", 0)
	return n.until(still) && n.telescope.Do("yentrnc", doorClosed) == nil && n.until(still)
}

// turnOff is processor 27.
func (n *NSSC) turnOff() {
	n.Close()
	n.cells["yfhkst"] = done
	_ = n.start("yfoff", "yftost", func() bool {
		n.safeState()
		n.send("yqsoff", "ylsoff")
		n.cells["yonoff"] = 1
		return true
	})
}

// initialize is processor 26.
func (n *NSSC) initialize(side format.Side) bool {
	n.cells["yfhkst"] = done
	n.send("yhvoff", "yqsoff", "ylsoff")
	if side == format.Red {
		n.send("ybusa1", "ybusa2", "ysdfa1", "ysdfa2", "ysdfb3", "ysdfb4")
	} else {
		n.send("ybusb1", "ybusb2", "ysdfb1", "ysdfb2", "ysdfa3", "ysdfa4")
	}
	n.send("ylson", "yqson")
	if !n.sleep(2) || n.telescope.Do("yhvdac", micro.HighVoltage) != nil {
		return false
	}
	n.send("yhvon")
	if !n.sleep(settlingTime) {
		return false
	}
	n.cells["yonoff"] = 2
	n.startHousekeeping()
	return true
}
