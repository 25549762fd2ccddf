"""The computer at the other end of the emulated Pico's USB cable."""

from rp2040py.peripherals import usb
from rp2040py.usb.cdc import USBCDC

# MicroPython's serial port uses endpoint 2. Register layout: RP2040 datasheet, section 4.1.2.7.
DATA_ENDPOINT = 2
IN_BUFFER_CONTROL = 0x80 + 8 * DATA_ENDPOINT
# USB 2.0, sections 7.1.7.6 and 7.1.7.7.
FRAME_MS, IDLE_TO_SUSPEND_MS, RESUME_SIGNAL_MS = 1, 3, 20

# TinyUSB clears this bit by writing it, which rp2040py does not allow for.
usb.SIE_WRITECLEAR_MASK |= usb.SIE_SUSPENDED


class NoHost:
    """An empty USB socket: the Pico runs from the station supply."""

    received = b""
    was_unplugged = False

    def on_chip_reset(self):
        pass


class UsbHost:
    """Sends and collects bytes. It can stop reading like a stuck program, sleep, or be unplugged.

    rp2040py's own host sends an empty packet every 10 µs when it has nothing to say, which keeps
    the processor in its USB interrupt. This one stays silent, as a real host does.
    """

    def __init__(self, mcu):
        self.received = bytearray()
        self.connected = self.was_unplugged = False
        self._unsent = bytearray()
        self._room = 0
        self._reading = True
        self._held_packet = None
        self._usb = mcu.usb_ctrl
        self._cdc = USBCDC(self._usb)
        self._cdc.on_serial_data = self.received.extend
        self._cdc.on_device_connected = self._on_connected
        self._read_other_endpoint = self._usb.on_endpoint_read
        self._usb.on_endpoint_read = self._on_endpoint_read
        self._start_transfer = self._usb.dpram_updated
        self._usb.dpram_updated = self._on_buffer_control
        self._clock = mcu.clock
        self._awake = True
        self._frames = self._clock.create_alarm(self._send_frame)
        self._idle = self._clock.create_alarm(lambda: self._signal(usb.SIE_SUSPENDED))
        self._resumed = self._clock.create_alarm(self._wake)
        self._send_frame()

    @property
    def unsent_bytes(self):
        return len(self._unsent)

    def send(self, data):
        self._unsent += data
        self._send_packet()

    def stop_reading(self):
        self._reading = False

    def resume_reading(self):
        self._reading = True
        self._take_held_packet()

    def suspend(self):
        """The computer goes to sleep, with the port open."""
        self._awake = False
        self._frames.cancel()

    def resume(self):
        self._signal(usb.SIE_RESUME)
        self._resumed.schedule(RESUME_SIGNAL_MS * 1e6)

    def unplug(self):
        """The Pico has its own supply. It does not sense VBUS, so to it this is a suspend."""
        self.suspend()
        self.connected, self.was_unplugged = False, True
        self._unsent.clear()

    def plug_in(self):
        self.on_chip_reset()
        self._cdc._on_controller_reset()
        self._usb.reset_device()
        self._wake()

    def _wake(self):
        self._awake = True
        self._send_frame()
        self._take_held_packet()
        self._send_packet()

    def _send_frame(self):
        self._usb._sof_frame_number = int(self._clock.micros / 1000 + 1e-6)
        self._frames.schedule(FRAME_MS * 1e6)
        self._idle.schedule(IDLE_TO_SUSPEND_MS * 1e6)

    def _signal(self, status):
        self._usb._sie_status |= status
        self._usb._sie_status_updated()

    def _take_held_packet(self):
        if self._held_packet is not None:
            control, self._held_packet = self._held_packet, None
            self._on_buffer_control(IN_BUFFER_CONTROL, control)

    def on_chip_reset(self):
        self.connected = False
        self._unsent.clear()
        self._room = 0
        self._held_packet = None

    def _on_connected(self):
        self.connected = True

    def _on_endpoint_read(self, endpoint, size):
        if endpoint != DATA_ENDPOINT:
            self._read_other_endpoint(endpoint, size)
            return
        self._room = size
        self._send_packet()

    def _send_packet(self):
        if self._room and self._unsent and self._awake:
            packet = bytes(self._unsent[: self._room])
            del self._unsent[: self._room]
            self._room = 0
            self._usb.endpoint_read_done(DATA_ENDPOINT, packet)

    def _on_buffer_control(self, offset, control):
        if offset == IN_BUFFER_CONTROL and not (self._reading and self._awake):
            self._held_packet = control
        else:
            self._start_transfer(offset, control)
