"""Serial commands, with their reply keys, state keys and codes, on the simulator."""

import json

from nbpf.boards.simulator import Simulator
from tests.released.probes.running import keys_in

_SETTLED_MS = 200

_ACCEPTED = (
    "hello",
    "help",
    "status",
    "select 20m",
    "select 7.074 MHz",
    "select bypass",
    "select auto",
    "radio tx=14074000 ptt=1",
    "radio tx=14074000 rx=7074000 ptt=0",
    "radio band=40m ptt=0",
    "radio ptt=0",
    "inputs",
    "radio lost",
    "clear",
    "config",
    "maintenance",
)
_PERMITS = (
    "permit 13000000 15000000",
    "permit 13000000 15000000 bypass",
    "permit band_in_use",
    "permit unfiltered_receiver",
    "permit no_permit bypass",
)
_REFUSED = {
    "an unknown command": "AT",
    "a line that is not UTF-8": "select \udcff",
    "a long line": "select " + "0" * 5000,
    "a missing argument": "select",
    "a bad frequency": "select 14.0.74",
    "a band with no filter": "select 6m",
    "bad settings": "config {}",
}


def probe():
    for scenes in (_commands, _refusals, _states):
        yield from scenes()


def ask(simulator, line):
    """The reply to one line, once the controller has come to rest."""
    return next(each for each in _exchange(simulator, line) if "ok" in each)


def _exchange(simulator, line, wait_ms=_SETTLED_MS):
    simulator.send(f"1 {line}\n".encode(errors="surrogateescape"))
    simulator.run_ms(wait_ms)
    return [json.loads(each) for each in simulator.read().splitlines()]


def _simulator(**changes):
    return Simulator(ask(Simulator(), "config")["settings"] | changes)


def _outcome(reply):
    return {*keys_in(reply), "accepted" if reply["ok"] else f"error = {reply.get('error')}"}


def _commands():
    simulator = Simulator()
    for line in _ACCEPTED:
        yield line, _outcome(ask(simulator, line))
    hello = ask(simulator, "hello")
    yield "hello", [f"{key} = {hello.get(key)}" for key in ("product", "protocol")]
    settings = ask(simulator, "config")["settings"]
    yield "config JSON", _outcome(ask(simulator, f"config {json.dumps(settings)}"))
    simulator = _simulator(needs_permit=True)
    for line in _PERMITS:
        reply = ask(simulator, line)
        reply.get("state", {}).clear()  # its keys are recorded once, below
        yield line, _outcome(reply)
    for event in _exchange(Simulator(), "clear", wait_ms=1500):
        if "event" in event:
            yield f"{event['event']} event", keys_in(event)


def _refusals():
    simulator = Simulator()
    for name, line in _REFUSED.items():
        yield name, _outcome(ask(simulator, line))
    yield "maintenance twice at once", _outcome(ask(simulator, "maintenance\n2 maintenance"))
    simulator.radio.set_key(True)
    yield "maintenance while keyed", _outcome(ask(simulator, "maintenance"))

    simulator = Simulator()
    ask(simulator, "select 20m")
    settings = ask(simulator, "config")["settings"] | {"profile": "changed"}
    simulator.board.flash_fails = True
    yield "config on bad flash", _outcome(ask(simulator, f"config {json.dumps(settings)}"))
    yield "state after bad flash", _state(simulator)
    yield "maintenance in a fault", _outcome(ask(simulator, "maintenance"))


def _states():
    yield "state at the start", _state(Simulator())
    tuned = "radio tx=14074000 ptt=0"
    yield "state out of band", _state(Simulator(), "radio tx=12000000 ptt=0")
    yield "state with the source lost", _state(Simulator(), tuned, "radio lost")
    yield "state with no permit", _state(_simulator(needs_permit=True), tuned)

    simulator = Simulator()
    ask(simulator, tuned)
    simulator.radio.set_key(True)
    yield "state with a change held", _state(simulator, "radio tx=7074000 ptt=0")

    pins = {"key": 12, "tx_allow": 14}
    receive = {"follows": "receive", "transmit_rated": False, "outputs": {"20m": 3}}
    banks = {"tx": {"transmit_rated": False, "outputs": {"20m": 2}}, "rx": receive}
    simulator = Simulator({"format": 1, "pins": pins, "banks": banks})
    yield "state with a receive bank", _state(simulator, tuned)


def _state(simulator, *lines):
    """The state's keys after these lines, and the codes in it."""
    for line in lines:
        ask(simulator, line)
    state = ask(simulator, "status")["state"]
    codes = [f"{key} = {state[key]}" for key in ("reason", "source") if state.get(key)]
    codes += [f"warnings has {code}" for code in state.get("warnings", ())]
    if fault := state.get("fault"):
        codes.append(f"fault.code = {fault.get('code')}")
    return {*keys_in(state), *codes}
