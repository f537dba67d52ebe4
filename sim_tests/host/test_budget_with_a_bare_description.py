"""A layout's budget holds on a board whose description has only what every board's has.

Such a board states no budget, no pins, no pulses and no `video_ns`, and has no video decoder.
"""

import json
import zlib
from dataclasses import replace

import pytest

from icestrand_platforms.planning.plan import make_plan
from icestrand_platforms.simulated.preview.model import BoardModel
from sim_tests.support import wire
from sim_tests.support.budgets import SMOOTHING, check_random_programs
from sim_tests.support.tools import slow_cases

DESCRIPTION = 0x82


def barely_described(source, **options):
    design = replace(make_plan(source).design, video=False)
    document = {
        "refresh_ns": design.description.refresh_ns,
        "unpack_ns": design.description.unpack_ns,
        "dither_bits": design.dither_bits,
        "layout": {
            "board": source["board"],
            "link": {"baud": design.baud, "compression": True},
            "color": {"dither": False, "interpolate": False} | source["color"],
            "chips": [],
            "strips": [
                {key: table[key] for key in table if key != "clock"} for table in source["strips"]
            ],
        },
    }
    body = zlib.compress(json.dumps(document).encode())
    vars(design)["description_packet"] = wire.packet(DESCRIPTION, 0, body).lstrip(b"\0")
    return BoardModel(design, **options)


@pytest.mark.parametrize("name", SMOOTHING)
@pytest.mark.parametrize("count", [10, *slow_cases(100)])
def test_whatever_programs_and_faults_do(name, count):
    check_random_programs(barely_described, SMOOTHING[name], count)
