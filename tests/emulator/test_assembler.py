"""The PIO tests that need no image use their own assembler. It must agree with MicroPython's."""

import json

from tests.firmware.stand_in.chip import Chip

CALLS = (
    "latch((12, 0), 1)",
    "latch((12, 1), 0)",
    "key_follower(0)",
    "key_follower(1)",
    "hang_timer(0, True)",
    "reset_holder((12, 0))",
    "gate([(12, 0), (13, 1)], [0, None, 1])",
)


def test_both_assemblers_give_the_same_words(stopped):
    stopped.type_at_prompt("from nbpf_firmware.programs import *")
    for call in CALLS:
        real_words = json.loads(stopped.type_at_prompt(f"list({call}[0])"))
        wrap_target = int(stopped.type_at_prompt(f"{call}[-5] >> 7 & 31"))
        program = eval(call, vars(Chip().firmware("programs")))
        assert (program.words, program.wrap_target) == (real_words, wrap_target)
