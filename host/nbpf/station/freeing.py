"""What to ask before a clear frees the band of a radio whose controller is out of contact.

Only the coordinator knows for certain what a clear will free, so in doubt these ask.
"""

from collections.abc import Sequence

from nbpf.station import devices
from nbpf.station.client import DEFAULT_TIMEOUT_S, Client
from nbpf.station.coordinator_ledger import Ledger, ledger_path
from nbpf.station.coordinator_view import Span, view_of
from nbpf.station.share_files import read_shares
from nbpf.station.state import State
from nbpf_core.bands import BYPASS
from nbpf_core.errors import NbpfError

_UNNAMED = "the other radio"


def freeing_risk(state: State, absent: Sequence[str]) -> str | None:
    """What a clear in this state would risk, and what to check first. None if it frees nothing.

    `absent` names the station's other radios that are out of contact.
    """
    view = view_of(state)
    if not absent or view.order is None or state.keyed or state.fault is not None:
        return None
    if view.wants_bypass:
        risk = "transmitting. Clear lets this radio's receiver go unfiltered beside it"
    elif view.wanted is None or _covers(view.order.span, view.wanted):
        return None
    elif view.order.denial == "unfiltered_receiver":
        risk = "listening with no filter. Clear lets this radio transmit beside it"
    else:
        band = state.requested or state.band
        band = "this band" if band in (None, BYPASS) else band
        risk = f"using {band}. Clear frees {band} for this radio"
    return (
        f"There is no contact with the controller of {' or '.join(absent)}, so that radio may "
        f"still be {risk}, which can destroy a receiver. "
        f"First switch off {' and '.join(absent)}: the radio itself, not only its controller."
    )


def _covers(held: Span | None, wanted: Span) -> bool:
    """Just after a band change, the permit held is still that of the old band."""
    return held is not None and held[0] <= wanted[0] and wanted[1] <= held[1]


def absent_neighbours(client: Client) -> list[str]:
    """The radios out of contact in the running station that `client` goes through, if any."""
    shares = [share for share in read_shares().values() if share.name]
    own = {share.name for share in shares if share.board_id == client.identity.board_id}
    if not client.shared or not own:
        return []
    others = sorted(({share.name for share in shares} | _stored_holders()) - own)
    return [name for name in others if not _answers(name)] if others else [_UNNAMED]


def _stored_holders() -> set[str]:
    """A controller that has been missing since the station started is known only from here."""
    try:
        seats = Ledger(ledger_path()).load()
    except NbpfError:
        return set()
    return {
        name
        for name, seat in seats.items()
        if seat.reserved or seat.exposed or seat.falls_to_bypass
    }


def _answers(name: str) -> bool:
    try:
        return devices.is_held(name, DEFAULT_TIMEOUT_S)
    except NbpfError:
        return False
