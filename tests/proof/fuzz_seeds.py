"""Good inputs for each fuzz target to start from, and words to put into them."""

from nbpf_core.storage import to_json
from tests.core.cat import models, radios, scenarios
from tests.core.rig import settings_with
from tests.design.stock import workbooks
from tests.peers import REPO
from tests.station.sources import wsjtx_messages as wsjtx

GAP = b"\x1e\x1e"  # parts one read or datagram from the next, and lets time pass
KEY_DOWN = b"\x1d"  # the key line is active while the rest of this CAT piece is heard
FAMILIES = list(radios.RADIOS)


def _words(text):
    return text.encode().split(b"~")


def _json(changes=None, profile="pico-direct"):
    return to_json(settings_with(changes, profile)).encode()


def _config(*arguments):
    return b"4 config " + _json(*arguments) + b"\n" + GAP * 2


WIRE = [
    b"1 hello\nhelp\r\nstatus\ninputs\nconfig\nclear\n",
    b"2 radio tx=14074000 rx=7074000 ptt=0\n" + GAP + b"radio band=40m ptt=1\nradio lost\n",
    b"selext\x08\x7fct 14,074 MHz\n" + GAP + b"select bypass\nselect auto\n",
    b"select 20\n3 permit 13900000 14500000 bypass\n" + GAP + b"permit band_in_use\n",
    b"radio tx=14074000 ptt=0\nselect bypass\npermit 1 30000000 bypass\n" + GAP * 2,
    b"maintenance\n" + GAP * 2,
    b"radio band=40m ptt=1\nradio lost\nmaintenance\nclear\n" + GAP + b"config {}\n" + GAP * 2,
    _config(),
    _config(None, "pico-latched"),
]
WIRE_WORDS = _words(
    'select ~radio ~config ~permit ~ptt=1~\n~null~true~[]~{}~1e999~NaN~"\\ud800"~-1'
)

SETTINGS = [
    _json(),
    _json(None, "pico-latched"),
    _json(None, "pico-six-band"),
    _json({"inhibit_wired": True, "timing.break_ms": 5, "out_of_band": "open"}, "pico-pin"),
    _json({"panel.knob": "switch", "voltage.enabled": True, "voltage.ranges_mv.20m": [900, 1500]}),
    b'{"format":1,"pins":{"key":12,"tx_allow":14},"windows_hz":{"mw":[500000,1700000]},'
    b'"banks":{"main":{"transmit_rated":true,"outputs":{"mw":2,"20m":3}}},"cat":{"enabled":true}}',
]
SETTINGS_WORDS = _words('null~true~false~[]~{}~[1,2]~1.0~NaN~""~"auto"~"20M"~"buttons"~"listen"')

PROFILES = [path.read_bytes() for path in sorted(REPO.glob("boardfiles/profiles/*.toml"))]
STATIONS = [
    (REPO / "tests/station/samples/station_format_1.toml").read_bytes(),
    b'radios.a = { controller = "sim", follow = ["""n1mm://127.0.0.1?radio=1"""] } # it\'s\n',
]
TOML_WORDS = _words("a.a.a.a.~[[[[~]]~{a=~}~\"\"\"~'''~\\~\\u0000~#~0xff~inf~1979-05-27~true~```\n")


def _cat_seeds():
    civ = scenarios.civ
    hz_20m, hz_40m = b"\x00\x40\x07\x14\x00", b"\x00\x00\x03\x07\x00"
    in_split = [civ(b"\x03" + hz_20m), civ(b"\x0f\x01"), civ(b"\x25\x01" + hz_40m)]
    swapped = [civ(b"\x03" + hz_40m), civ(b"\x1c\x00\x01"), KEY_DOWN + civ(b"\x25\x00" + hz_40m)]
    keyed_if = scenarios.SPLIT_IF[:28] + b"1" + scenarios.SPLIT_IF[29:]
    frames = [(family, frame) for family, frame, _ in scenarios.FRAMES] + [
        ("kenwood", scenarios.SPLIT_IF + GAP + b"FT1;" + GAP + b"FB00007030000;TB1;TX;?;"),
        ("elecraft", b"FA00014025000;" + GAP + keyed_if + GAP + b"RX;"),
        ("yaesu", GAP.join([b"FB007030000;", b"FT1;", b"ST1;", b"VS0;", b"FA014074000;TX1;"])),
        ("kenwood", models.FLEX_IF + GAP + models.QMX_IF),
        ("yaesu", models.FTX1_IF + GAP + b"ID0681;VS1;FT0;ST0;FB007030000;"),
        ("icom", civ(b"\x03" + hz_20m[:4]) * 3),
        ("icom", scenarios.CIV_20M + GAP + civ(b"\x0f\x01") + civ(b"\xfa")),
        ("icom", GAP.join([*in_split, *swapped, civ(b"\x1c\x00\x00"), civ(b"\xfc")])),
        ("ft817", (b"\x01\x40\x74\x00\x01" + GAP) * 2 + b"\x00\x00\x00\x00\xf7\x00"),
    ]
    return [
        bytes([mode * len(FAMILIES) + FAMILIES.index(family)]) + frame + GAP
        for family, frame in frames
        for mode in (0, 2)
    ] + [bytes([len(FAMILIES) + FAMILIES.index("kenwood")]) + (scenarios.FRAMES[1][1] + GAP) * 2]


CAT = _cat_seeds()
CAT_WORDS = [KEY_DOWN, *_words("FR1;~FR2;~FT0;~FT2;~RX;~TQ1;~TX0;~ST0;~VS1;~?;~OI")]


def _radio_info(more):
    return b"<RadioInfo><Freq>1407400</Freq>" + more + b"</RadioInfo>"


N1MM = [
    _radio_info(b"<TXFreq>703000,5</TXFreq><IsTransmitting>True</IsTransmitting>"),
    b'<?xml version="1.0" encoding="utf-8"?>' + _radio_info(b"<app>Not1MM</app><a>S&P</a>"),
    _radio_info(b"<RadioNr>2</RadioNr><ActiveRadioNr>2</ActiveRadioNr>")
    + GAP
    + _radio_info(b"<StationName>\xe9</StationName><IsConnected>0</IsConnected>"),
    _radio_info(b"<Station>PC1</Station><IsSplit>False</IsSplit>")
    + GAP
    + b"<!DOCTYPE RadioInfo>"
    + _radio_info(b""),
]
N1MM_WORDS = _words("<!DOCTYPE a>~<![CDATA[~]]>~&#0;~&#xd800;~&amp;~<IsSplit>1</IsSplit>~<Freq/>")

_HAMLIB = (
    b"0\nget_freq:\nFrequency: 7010000\nRPRT 0\ndump_caps:\nCaps dump for model: %b\n"
    b"Model name:\t%b\nCan get VFO:\tY\nCan get PTT:\tY\nCan get Split VFO:\tY\nRPRT 0\n"
)


def _rigctld(opening, split, tx):
    look = b"VFO: VFOB\nRPRT 0\n" + split + b"RPRT 0\nPTT: 0\nRPRT 0\n"
    return opening + look + b"Frequency: 7010000\nRPRT 0\n" + look + tx + b"RPRT 0\n" + look


RIGCTLD = [
    _rigctld(_HAMLIB % (b"2031", b"TS-590S"), b"Split: 1\n", b"Reply: FA00014074000;\0"),
    _rigctld(_HAMLIB % (b"1042", b"FTDX-10"), b"Reply: ST1;\n", b"Reply: FA014074000;\n"),
    _rigctld(b"ChkVFO: 0\nFrequency: 1.0\nRPRT 0\nRPRT 0\n", b"Split: 1\n", b"TX VFO: 14074000\n"),
    b"CHKVFO 0\n" + b"14074000\nVFO\n0\nVFOA\nRPRT 1\n" * 2,
]
RIGCTLD_WORDS = _words("RPRT -11\n~RPRT -5\n~Sub~MEM~PTT: 1~Hamlib version: 4\n~3078~Split: 17")

FLRIG = [
    b"0\n0\nIC-7300\n14074000\n" * 3,
    b"1\nB\n0\nTS-590S\n14074000\n7030000\n" * 3,
]
FLRIG_WORDS = _words("NONE~FT-991A~TS-2000~14070000~3\n~A\n")

_TCI = b"trx_count:2;vfo:0,0,14074000;vfo:0,1,7030000;split_enable:0,false;trx:0,false;ready;"
TCI = [
    b"device:AetherSDR;" + _TCI + b"vfo:1,0,7025000;tx_enable:0,false;tx_enable:1,true;",
    _TCI + b"trx:0,true;tx_frequency:14074000;trx:0,false;vfo:0,0,7074000;",
    _TCI + b"vfo:1,0,21074000;tx_frequency:21074000;xit_offset:1,-200;xit_enable:1,true;",
]
TCI_WORDS = _words("split_enable:0,true;~tune:1,true;~stop;~tx_frequency:1;~-99999~.5")

OTRSP = [b"AUX105\r?AUX1\r", b"AUX15\rBAND114.0\rAUX13\rTX2\r?NAME\r"]
OTRSP_WORDS = _words("BAND1~AUX1~?~\r~3.5~99999")

WSJTX = [
    wsjtx.HEARTBEAT + GAP + wsjtx.status(),
    wsjtx.status(keyed=True) + GAP + wsjtx.message(6),
]
WSJTX_WORDS = [b"\xff" * 4, wsjtx.message(1)]

_TEXT_WORDS = _words('"~""~sep=~# ~!~;~|~\t~,~\r\n~\xa0~\ufeff~\u2212~\xb5~\xb2~e99~e-99~e999~---')

TOUCHSTONE = [
    b"! a\n# MHz S RI R 50\n1 .1 0 .5 0 0 0 0 0\n2 .2 0 .9 0\n0 0 0 0\n3 0 1 1 0 0 0 0 0",
    b"# kHz S DB R 75\n1 -3 10\n2 -inf 20\n3 -9 30\n",
    b"1e6 0,5 10 0,1 9\n2e6 0,4 20 0,2 9\n3e6 0,3 30 0,3 9\n",
    b"[Version] 2.0\n# Hz Z MA R 50\n[Number of Ports] 2\n[Number of Frequencies] 3\n"
    b"[Reference] 50\n50\n[Matrix Format] Lower\n[Network Data]\n"
    b"1 50 0 9 0 50 0\n2 50 0 9 1 50 0\n3 50 0 9 2 50 0\n[End]\n",
    b"[Version] 2.0\n# GHz S MA\n[Two-Port Data Order] 12_21\n"
    b"1 1 0 0 0 1 0 0 0\n2 1 0 1 0 1 0 0 0\n3 1 0 0 0 1 0 0 0\n1 2 1 9 1\n",
]
TOUCHSTONE_WORDS = _TEXT_WORDS + _words("nan~inf~ Y ~[Noise Data]\n~[Mixed-Mode Order]\n")

LEVELS = [
    b"Frequency (MHz),S21 (dB),S11 (dB)\n13,-20,-1\n14,-2,-20\n15,-22,-1\n",
    b"sep=;\nFreq;Vin;Vout\nkHz;V;mV\n7000;1;0,5\n7100;1;900\n7200;1;3\n",
    b"# f loss\n1.3e7 20\n1.4e7 2\n1.5e7 21\n",
    b'"13 MHz"\t1 mW\n"14 MHz"\t9 dBm\n"15 MHz"\t2 uW\nend\n',
    b"13 20 dB\n14 2 dB\n15 21 dB\n16 25 dB\n",
    b"Y Axis Unit,dBm\nPoints,3\nMarker,1,2\nTrace Name,A\n0,-9\n13e6,-9\n14e6,-1\n15e6,-9\n"
    b"Trace Name,S21\n13e6,-8\n14e6,-2\n15e6,-7\nTrace Type,Blank\n",
    b"Freq,Unit,Trace 1,Unit,Trace 2\n13,MHz,-9,dB,0\n14;MHz;-1;dB;0\n15\tMHz\t-9\tdB\t0\n",
    b"MHz\tIn (Vpp)\tOut (mV rms)\n13.0\t2.8\t112\n14.2\t2.8\t1,683\n15.5\t2.8\t111\n",
]
LEVELS_WORDS = _TEXT_WORDS + _words(
    "dB~dBm~GHz~Hz~gain~return loss~input~phase~Trace~Unit~S11~Vpp~rms~Note"
)

PARTS = [
    b"Value,Quantity\n47 pF,10\n2n2,many\n0.001uF,1e2\n",
    b'Type;Wert;Unit;Qty\nmica;4,7;pF;"1 000"\nresistor;50;ohm;3\n',
    b"Capacitors (nF)\n1.5 x4\n100 pF 500V\n# Resistors\n4k7 3\n",
    b'| Part | Count |\n|---|---|\n| 33p C0G 5% | ="2 pcs" |\n',
    b"Value,Qty in box,Voltage (kV),Type,Notes\n47p,3,1.5,NP0,only 50V\n2n7,1,6V3,Y5V disc,\n",
    b"Mica 300 V\n100p,3\n# no trimmers\nX7R\n10n,5\n",
]
PARTS_WORDS = _TEXT_WORDS + _words("pF~uF~F~none~104~trimmer~2024-01-02~Notes~1,500~X7R~not ~kV")

WORKBOOKS = [
    workbooks.xlsx_rows([["Value", "Qty", "Type"], [4.7, 3, "C0G"], ["2n2", 1, "X7R"]]).encode(),
    b'<row r="2"><c r="B2" t="str"><f>A1</f><v>47p</v></c><c r="C2" t="e"><v>#REF!</v></c></row>',
    (workbooks.ods_row("", "47 pF", "3", rows=2) + workbooks.ods_row("", columns=99)).encode(),
]
WORKBOOK_WORDS = _words('XFD1048576~4294967296~ t="s"~ t="d"~<text:s text:c="9"/>~<row>~</row>~-1')

DESIGNS = [
    b'{"power_w":5,"limits":{"loss_db":1},"low_pass_on_hand":{"C1":{"pf":82,"volts":50}},'
    b'"filters":[{"band":"40m","topology":"top","warnings":["a"],"losses":{"coil_q":200},'
    b'"reject":[{"band":"x","low_hz":1e6,"high_hz":2e6}],"fitted":{"c1_in_pf":[220,1]},'
    b'"on_hand":{"c2_in_pf":[{"pf":1000,"volts":null,"dielectric":"mica"}]},'
    b'"parts":{"c2_in_pf":"1n","c1_in_pf":221,"l_in_uh":2.4,"coupling_pf":13,'
    b'"l_out_uh":2.4,"c1_out_pf":221,"c2_out_pf":1009}}]}'
]
DESIGN_WORDS = _words('\\ud800~null~true~[]~{}~NaN~1e999~"x":~// ~"format":')
