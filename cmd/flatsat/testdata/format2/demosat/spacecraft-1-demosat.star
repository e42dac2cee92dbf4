# What demosat's tables cannot give: its battery, its panel's temperature, safing and the camera.

ORBIT = 92 * 60  # seconds
SUNLIT = 58 * 60  # from the start of each orbit
MODES = ["SAFE", "NOMINAL", "SCIENCE"]

SOLAR_WATTS = 9.0
HEATER_WATTS = 6.0
LOAD_WATTS = {"SAFE": 1.0, "NOMINAL": 2.5, "SCIENCE": 5.0}
BATTERY_JOULES = 20 * 3600.0
SAFING_VOLTS = 6.8

PANEL_SECONDS = 300.0  # its time constant
HEATER_DEGREES = 50.0  # by which full power warms it in the end

def start(sc):
    sc.state.update(charge = 0.7, panel = 10.0, mode = "SAFE", sunlit = sc.t % ORBIT < SUNLIT, was_low = False, busy_until = 0)
    event(sc, "BOOT")
    update(sc, 0)

def tick(sc):
    update(sc, sc.dt)

def event(sc, code, detail = 0):
    sc.send("EVENT", CODE = code, DETAIL = detail)

def update(sc, dt):
    sunlit = sc.t % ORBIT < SUNLIT
    if sunlit != sc.state["sunlit"]:
        event(sc, "SUNRISE" if sunlit else "ECLIPSE")
    sc.state["sunlit"] = sunlit
    sc.set(SUNLIT = sunlit)

    duty = warm(sc, dt, sunlit)
    charge(sc, dt, sunlit, duty)

    # This reads the parameter, so that a scenario can drain the battery.
    volts = sc.get("BATT_V")
    is_low = volts < SAFING_VOLTS
    if is_low and not sc.state["was_low"]:
        sc.set(MODE = "SAFE", HEATER = "OFF")
        event(sc, "LOW_BATTERY", max(int(1000 * volts), 0))
    sc.state["was_low"] = is_low or (sc.state["was_low"] and volts < SAFING_VOLTS + 0.2)

    mode = sc.get("MODE")
    if mode != sc.state["mode"] and mode in MODES:
        event(sc, "MODE_CHANGED", MODES.index(mode))
    sc.state["mode"] = mode

def warm(sc, dt, sunlit):
    """Steps the panel's temperature, and returns the heater's duty."""
    panel = sc.state["panel"]
    duty = 0.0
    if sc.get("HEATER") == "ON":
        duty = min(max(0.4 + 0.5 * (sc.get("SET_POINT") - panel), 0.0), 1.0)
    surroundings = 12.0 if sunlit else -18.0
    panel += (surroundings + HEATER_DEGREES * duty - panel) * dt / PANEL_SECONDS
    sc.state["panel"] = panel
    sc.set(PANEL_T = panel + 0.03 * sc.normal(), HEATER_DUTY = int(100 * duty + 0.5))
    return duty

def charge(sc, dt, sunlit, duty):
    watts = -LOAD_WATTS.get(sc.get("MODE"), 1.0) - HEATER_WATTS * duty
    if sunlit:
        watts += SOLAR_WATTS
    if sc.state["charge"] >= 1:
        watts = min(watts, 0.0)
    sc.state["charge"] = min(max(sc.state["charge"] + watts * dt / BATTERY_JOULES, 0.0), 1.0)
    resting = 6.5 + 1.7 * sc.state["charge"]
    amps = watts / resting
    sc.set(BATT_V = resting + 0.1 * amps + 0.003 * sc.normal(), BATT_I = amps + 0.005 * sc.normal())

def command(sc, cmd):
    if cmd.name != "TAKE_IMAGE":
        return None
    if sc.t < sc.state["busy_until"]:
        return "the camera is busy"
    seconds = cmd.args.exposure / 1000.0
    sc.state["busy_until"] = sc.t + seconds + 3.2
    sc.after(seconds, read_out, sc, cmd.args.exposure)
    return None

def read_out(sc, exposure):
    sc.add("IMAGES", 1)
    number = sc.get("IMAGES")
    event(sc, "IMAGE_TAKEN", number)
    for row in range(32):
        sc.after(0.1 * row, send_row, sc, number, row, exposure)

def send_row(sc, number, row, exposure):
    """Sends a row of a disc that darkens towards its limb."""
    pixels = []
    for column in range(32):
        height = 1 - ((row - 15.5) * (row - 15.5) + (column - 15.5) * (column - 15.5)) / 144
        light = 2 * exposure * math.sqrt(max(height, 0))
        pixels.append(min(max(int(8 + light + 2 * sc.normal()), 0), 255))
    sc.send("IMAGE", IMAGE_ID = number, ROW = row, PIXELS = pixels)
