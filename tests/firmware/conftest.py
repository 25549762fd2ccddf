import pytest

from tests.firmware.stand_in.chip import Chip


@pytest.fixture
def chip():
    return Chip()
