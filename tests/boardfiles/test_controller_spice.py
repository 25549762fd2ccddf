"""The controller's circuit in ngspice. With `pytest -s` it prints the manual's figures."""

import math

import pytest

from boardfiles.controller import outputs, radio
from boardfiles.controller.circuit import SUPPLY_WATCH
from boardfiles.filter.circuit import CIRCUIT as FILTER
from nbpf.profiles import load_profile
from tests.boardfiles.controller_spice import drain, levels, simulate

SETTINGS = load_profile("pico-latched")
TIMING, BANKS = SETTINGS["timing"], SETTINGS["banks"]

PICO_LOW_V, PICO_HIGH_V = 0.8, 2.0  # the RP2040's input limits at 3.3 V
PICO_SUPPLY = "V3 P3V3 0 3.3\n"
EARLIEST_RF_S = 5e-3  # after a radio is keyed
RELAY_TRAVEL_S, RELAY_BOUNCE_S = 5e-3, 1e-3  # the G5V-1's limit; the bounce is assumed
FREQS_MHZ = [1.8, 7, 30]


def carrier(watts, mhz):
    return f"{PICO_SUPPLY}Vrf RF_IN 0 sin(0 {math.sqrt(2 * 50 * watts)} {mhz}meg)\n"


def detector_drift_v(watts, mhz):
    """Where the detector heads from its tripping point. Waiting for it to settle takes too long."""
    (limit_v,) = levels([radio.ANALOGUE], PICO_SUPPLY, "v(RF_LIMIT)")
    cycle_s = 1e-6 / mhz
    found = simulate(
        [radio.ANALOGUE],
        f"{carrier(watts, mhz)}.ic v(RF_PEAK)={limit_v}\n.option reltol=1e-5",
        f"{cycle_s / 50} {61 * cycle_s}",
        early=f"find v(RF_PEAK) at={10 * cycle_s}",
        late=f"find v(RF_PEAK) at={60 * cycle_s}",
    )
    return found["late"] - found["early"]


@pytest.mark.parametrize("mhz", FREQS_MHZ)
def test_the_detector_trips_between_100_and_200_mw(mhz):
    assert detector_drift_v(0.1, mhz) < 0 < detector_drift_v(0.2, mhz)


@pytest.mark.parametrize("mhz", FREQS_MHZ)
@pytest.mark.parametrize("watts", [1, 100])
def test_the_detector_is_quick_and_lets_go_well_within_the_tail(watts, mhz):
    burst = simulate(
        [radio.ANALOGUE],
        carrier(watts, mhz),
        f"{0.05 / mhz}u 150u",
        attack_s=f"when v(RF)={PICO_LOW_V} fall=1",
        peak_v="max v(RF_PEAK)",
    )
    release_s = simulate(
        [radio.ANALOGUE],
        f"{carrier(0, mhz)}.ic v(RF_PEAK)={burst['peak_v']}",
        "5u 20m",
        release_s=f"when v(RF)={PICO_HIGH_V} rise=1",
    )["release_s"]
    print(f"{watts} W, {mhz} MHz: {burst}, release {release_s}")
    assert burst["attack_s"] < 100e-6
    assert 1e-3 < release_s < TIMING["tail_ms"] / 1000 / 4


@pytest.mark.parametrize("line_v", [0, 5, 15])
@pytest.mark.parametrize("pad", ["", "Rpad KEY P3V3 50k"])
def test_the_key_input_gives_safe_logic_levels(line_v, pad):
    bench = f"{PICO_SUPPLY}Vkey KEY_IN 0 {line_v}\n{pad}"
    pin_v, line_a = levels([radio.KEYING], bench, "v(KEY)", "i(Vkey)")
    print(f"key line at {line_v} V: {pin_v} V, {line_a} A")
    assert 0 <= pin_v < PICO_LOW_V if line_v == 0 else PICO_HIGH_V < pin_v < 3.4
    assert abs(line_a) < 0.5e-3


def test_the_key_input_is_seen_long_before_rf():
    found = simulate(
        [radio.KEYING],
        f"{PICO_SUPPLY}Bkey KEY_IN 0 i=v(KEY_IN)/10*u(time-1m)*u(2m-time)",
        "0.5u 3m",
        down_s=f"trig at=1m targ v(KEY) val={PICO_LOW_V} fall=1",
        up_s=f"trig at=2m targ v(KEY) val={PICO_HIGH_V} rise=1",
    )
    print("key", found)
    assert 0 < found["down_s"] < EARLIEST_RF_S / 100
    assert 0 < found["up_s"] < 0.5e-3


INHIBIT_BLOCKS = [outputs.ENABLE, radio.INHIBIT, radio.KEYING]
POWER_UP = "V5 P5V 0 pwl(0 0 1m 5)\n"
# The pulse is stretched, so that the simulator's steps can be long.
FIRST_WRITE = "Vlatch LATCH 0 pwl(0 0 100m 0 100.01m 3.3 100.1m 3.3 100.11m 0)\n"
PICO_ALLOWS = "Vallow TX_ALLOW 0 3.3\nVamp KEY_OUT 0 3.3\n"
POWER_CUT = "V5 P5V 0 pwl(0 0 1m 5 102m 5 103m 0 110m 0 111m 5)\n"


def station(radio_v):
    return (
        f"Vradio RADIO_SUPPLY 0 {radio_v}\nRamp RADIO_SUPPLY AMP_KEY 1k\n"
        "Rhigh RADIO_SUPPLY INHIBIT_HIGH 4.7k\nRlow RADIO_SUPPLY INHIBIT_LOW 4.7k\n"
    )


@pytest.mark.parametrize("radio_v", [5, 13.8])
@pytest.mark.parametrize(
    ("board", "allowed", "enabled"),
    [
        pytest.param(POWER_UP + FIRST_WRITE + PICO_ALLOWS, True, True, id="allowed"),
        pytest.param(POWER_UP + FIRST_WRITE, False, True, id="pin floating"),
        pytest.param(POWER_UP, False, False, id="no Pico"),
        pytest.param(POWER_UP + PICO_ALLOWS, False, False, id="nothing written"),
        pytest.param(POWER_CUT + FIRST_WRITE + PICO_ALLOWS, False, False, id="power came back"),
        pytest.param("V5 P5V 0 0\n" + FIRST_WRITE + PICO_ALLOWS, False, None, id="USB alone"),
        pytest.param("V5 P5V 0 0\n", False, None, id="no power"),
    ],
)
def test_only_a_live_board_with_written_outputs_allows_transmit(board, allowed, enabled, radio_v):
    nets = {"high": "INHIBIT_HIGH", "low": "INHIBIT_LOW", "amp": "AMP_KEY", "off": "OUTPUTS_OFF"}
    probes = {name: f"find v({net}) at=200m" for name, net in nets.items()}
    found = simulate(INHIBIT_BLOCKS, board + station(radio_v), "100u 201m uic", **probes)
    print(found)
    grounded = {"high", "amp"} if allowed else {"low"}
    for name in ("high", "low", "amp"):
        assert found[name] < 0.4 if name in grounded else found[name] > 0.95 * radio_v
    if enabled is not None:
        assert (found["off"] < 1) == enabled


@pytest.mark.parametrize(("supply", "runs"), [("V5 P5V 0 5\n", True), ("", False)])
def test_a_pico_on_usb_runs_only_while_the_board_has_power(supply, runs):
    pull_up = "Rrun P3V3 RUN 30k\n"  # stiffer than the RP2040's own, which is about 50k
    bench = PICO_SUPPLY + pull_up + supply
    run_v = simulate([SUPPLY_WATCH], bench, "10u 1m", run_v="find v(RUN) at=0.9m")["run_v"]
    assert PICO_HIGH_V < run_v < 3.4 if runs else run_v < PICO_LOW_V


def test_the_inhibit_arrives_within_the_lead_time():
    falls = "Vallow TX_ALLOW 0 pwl(0 3.3 101m 3.3 101.001m 0)\n"
    found = simulate(
        INHIBIT_BLOCKS,
        POWER_UP + FIRST_WRITE + falls + station(5),
        "5u 104m 100.5m uic",
        high_s="trig at=101m targ v(INHIBIT_HIGH) val=4 rise=1",
        low_s="trig at=101m targ v(INHIBIT_LOW) val=0.8 fall=1",
    )
    print("inhibit", found)
    assert all(0 < delay_s < TIMING["lead_ms"] / 1000 / 10 for delay_s in found.values())


@pytest.mark.parametrize("henries", [0.85, 1.63])
def test_the_relays_have_moved_within_the_settling_time(henries):
    """Two 12 V G5V-1 coils of 960 ohms, which must let go by 10 % of their 12.5 mA."""
    bench = [
        "V12 P12V 0 13.4",
        drain("COIL_20M", "u(1m-time)"),
        f"Vcoils P12V top 0\nRcoils top middle {960 / 2}\nLcoils middle COIL_20M {henries / 2}",
        *(
            f"C_filter_{part.reference} COIL_20M 0 {part.value.split()[0]}"
            for part in FILTER.parts
            if part.reference.startswith("C") and "COIL_DRIVE" in part.nets.values()
        ),
    ]
    found = simulate(
        [outputs.RELAYS],
        "\n".join(bench) + "\nBsize size 0 v=abs(i(Vcoils))/2",
        "2u 20m",
        first_s="trig at=1m targ v(size) val=1.25m fall=1",
        last_s="trig at=1m targ v(size) val=1.25m fall=last",
        peak_v="max v(COIL_20M)",
    )
    print(f"{henries} H", found)
    assert found["peak_v"] < 52
    assert found["last_s"] + RELAY_TRAVEL_S + RELAY_BOUNCE_S < BANKS["main"]["settle_ms"] / 1000


def test_a_pin_switch_is_reverse_biased_within_the_settling_time():
    """Two diodes, each with 200 ohms, and 100 nF of bypass on the cold side of its choke."""
    switch = "".join(
        f"D{end} P5V cathode{end} JUNCTION\nR{end} cathode{end} PIN_20M 200\n"
        f"C{end} cathode{end} 0 100n\n"
        for end in "ab"
    )
    found = simulate(
        [outputs.PIN_BIAS],
        f"V12 P12V 0 13.4\nV5 P5V 0 5\n{switch}{drain('PIN_20M', 'u(1m-time)')}",
        "2u 10m",
        forward_a="find i(V5) at=0.5m",
        reversed_s="trig at=1m targ v(cathodea) val=10 rise=1",
        off_v="find v(cathodea) at=9m",
    )
    print("PIN", found)
    assert -found["forward_a"] / 2 == pytest.approx(0.02, rel=0.1)
    assert found["off_v"] - 5 > 8
    assert found["reversed_s"] < BANKS["rx"]["settle_ms"] / 1000


@pytest.mark.parametrize("line_v", [0, 5, 13.8])
def test_band_inputs_are_read_and_only_ever_draw_current(line_v):
    bench = f"{PICO_SUPPLY}Vbcd BCD_C_IN 0 {line_v}\nVband BAND_VOLTAGE_IN 0 {line_v}"
    probes = "v(BCD_C)", "v(BCD_A)", "v(BAND_VOLTAGE)", "i(Vbcd)", "i(Vband)"
    bit_v, open_v, band_v, *into_radio_a = levels([radio.BAND_DATA, radio.ANALOGUE], bench, *probes)
    assert (bit_v, open_v) == pytest.approx((3.3 if line_v else 0, 0))
    full_scale_v = SETTINGS["voltage"]["full_scale_mv"] / 1000
    assert band_v == pytest.approx(3.3 * min(line_v / full_scale_v, 1), abs=0.01)
    assert all(-0.2e-3 < current_a < 1e-8 for current_a in into_radio_a)


@pytest.mark.parametrize(
    ("pico", "pulled_low"),
    [
        pytest.param(PICO_SUPPLY + "Vtx CAT_TX 0 0", True, id="sending 0"),
        pytest.param(PICO_SUPPLY + "Vtx CAT_TX 0 3.3", False, id="sending 1"),
        pytest.param(PICO_SUPPLY + "Rpad CAT_TX 0 50k", False, id="in reset"),
        pytest.param("V3 P3V3 0 0", False, id="off"),
    ],
)
def test_the_civ_bus_is_free_unless_a_zero_is_sent(pico, pulled_low):
    bench = f"{pico}\nVradio five 0 5\nRbus five CIV 4.7k\nRshunt CIV CAT_HEARD 1m"
    bus_v, heard_v = levels([radio.CAT, radio.BAND_DATA], bench, "v(CIV)", "v(CAT_RX)")
    assert bus_v < 0.4 if pulled_low else bus_v > 4.5
    assert (heard_v > PICO_HIGH_V) == (not pulled_low and pico.startswith(PICO_SUPPLY))
