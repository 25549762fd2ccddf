"""What pyserial raises when a port fails."""

import sys

import serial

if sys.platform == "win32":
    PORT_ERRORS = (serial.SerialException, OSError)
else:
    import termios

    # pyserial lets termios.error, which is no OSError, escape when a port is unplugged.
    PORT_ERRORS = (serial.SerialException, OSError, termios.error)
