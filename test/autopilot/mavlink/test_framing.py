import random

import pytest
from pymavlink.dialects.v20 import common as mav

from murarp_planner.autopilot.mavlink.framing import Deframer


@pytest.mark.parametrize("chunk", [1, 7, 10_000])
def test_wanted_messages_are_found_in_a_noisy_serial_stream_however_it_is_cut(chunk):
    codec, chance = mav.MAVLink(None, 1, 1), random.Random(0)
    stream, intact = b"", []
    for seq in range(1, 60):
        wanted = bytearray(mav.MAVLink_mission_request_message(245, 190, seq).pack(codec, force_mavlink1=seq % 2))
        if seq % 10:
            intact.append(seq)
        else:
            wanted[-3] ^= 1
        other = mav.MAVLink_attitude_message(seq, *[0.5] * 6).pack(codec)
        stream += bytes(chance.randrange(200) for _ in range(seq % 4)) + wanted + other
    deframer = Deframer({mav.MAVLINK_MSG_ID_MISSION_REQUEST})
    found = [message.seq for at in range(0, len(stream), chunk) for message in deframer.feed(stream[at : at + chunk])]
    assert found == intact
