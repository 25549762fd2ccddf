"""What the flash would hold had the power failed at any step of one recorded operation."""

from typing import NamedTuple

from rp2040py.peripherals import ssi

from tests.emulator.pico import FILESYSTEM, SSI_PAGE, files_in
from tests.emulator.station import TX_ALLOW, Station

WRITE_BYTES = {
    ssi.CMD_PAGE_PROGRAM: ssi.FLASH_PAGE_SIZE,
    ssi.CMD_SECTOR_ERASE: ssi.FLASH_SECTOR_SIZE,
    ssi.CMD_BLOCK_ERASE: ssi.FLASH_BLOCK_SIZE,
}


class Write(NamedTuple):
    """One erase or program. `offset` counts from the start of the filesystem."""

    offset: int
    content: bytes
    tx_allow: int | None


class Snapshot(NamedTuple):
    label: str
    filesystem: bytes

    def files(self):
        """Raises if littlefs cannot mount it, which would make MicroPython format the flash."""
        return files_in(self.filesystem)

    def power_up(self, image):
        station = Station(image, {})
        station.mcu.flash[FILESYSTEM] = self.filesystem
        return station


class FlashRecorder:
    """Notes every erase and program that reaches the flash chip from now on."""

    def __init__(self, pico):
        self.writes = []
        self._start = bytes(pico.mcu.flash[FILESYSTEM])
        port = pico.mcu.peripherals[SSI_PAGE]
        apply_command = port._apply_command

        def apply_and_note():
            command = bytes(port._tx_buffer[:4])
            apply_command()
            if len(command) == 4 and (size := WRITE_BYTES.get(command[0])):
                address = int.from_bytes(command[1:], "big") // size * size
                assert FILESYSTEM.start <= address < FILESYSTEM.stop
                content = bytes(pico.mcu.flash[address : address + size])
                self.writes.append(Write(address - FILESYSTEM.start, content, pico.level(TX_ALLOW)))

        port._apply_command = apply_and_note

    def snapshots(self):
        """In order: the start, then each write torn in two ways, and finished."""
        filesystem = bytearray(self._start)
        yield Snapshot("before any write", bytes(filesystem))
        for number, (offset, new, _) in enumerate(self.writes, 1):
            span = slice(offset, offset + len(new))
            for how, content in _stages(filesystem[span], new).items():
                filesystem[span] = content
                yield Snapshot(f"write {number} {how}", bytes(filesystem))


def _stages(old, new):
    # Half-way through the bytes that change: the rest of a page is often padding.
    changed = [index for index in range(len(new)) if old[index] != new[index]] or [0]
    middle = changed[len(changed) // 2]
    return {
        "with half its bytes": new[:middle] + old[middle:],
        "with half its bits": bytes(a & 0x55 | b & 0xAA for a, b in zip(old, new, strict=True)),
        "finished": new,
    }
