"""A second `nbpf run` beside one that holds the station."""

import shutil
import signal
import sys

import pytest

from nbpf.boards.sim_server import SimServer
from tests.end_to_end.processes import Run, nbpf

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and links")


def refusal(*arguments):
    result = nbpf("run", "--json", *map(str, arguments))
    assert (result.returncode, result.stdout) == (1, "")
    (message,) = result.stderr.splitlines()
    return message


def test_it_is_refused_by_name_until_the_first_has_died(tmp_path):
    station, link, copy = (tmp_path / f"{name}.toml" for name in ("shack", "link", "copy"))
    with SimServer(board_id="a" * 16) as left, SimServer(board_id="b" * 16) as right:
        left.set_bcd(5)
        station.write_text(
            f'radios.left = {{controller = "{left.url}", follow = []}}\n'
            f'radios.right = {{controller = "{right.url}", follow = []}}\n',
            "utf-8",
        )
        link.symlink_to(station)
        shutil.copy(station, copy)
        with Run("--json", "--station", str(station)) as first:
            first.expect_message("controller aaaa")
            first.expect_message("controller bbbb")
            holder = f"another `nbpf run` (process {first.process.pid}, started "
            for arguments, what in [
                (["--station", link], f"the station {station}"),
                (["--station", copy], f"controller {left.url} (radios.left)"),
                (["--wait", "-d", "B" * 16, "-f", "rigctld://"], f"controller {'b' * 16}"),
            ]:
                message = refusal(*arguments)
                assert f"{what} is in use by {holder}" in message
                assert f"with {station})" in message
            assert nbpf("run", "--check", "--station", str(station)).returncode == 0
            first.finish(signal.SIGKILL)
        with Run("--json", "--station", str(copy)) as successor:
            successor.expect_message("controller aaaa")
