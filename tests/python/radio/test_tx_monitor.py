# SPDX-License-Identifier: GPL-3.0-or-later
"""Reports as UHD gives them, on ten bursts of two channels from n to n + 0.9 seconds."""

import pmt
import pytest
from gnuradio.stbc.stbc_python import _radio

ACK, LATE, DRY, SEQ = "burst_ack", "time_error", "underflow", "seq_error"


def post(monitor, kind, radio=0, **fields):
    message = pmt.make_dict()
    for key, value in fields.items():
        message = pmt.dict_add(message, pmt.intern(key), value)
    port = pmt.intern(f"async_msgs{radio or ''}")
    monitor._post(port, pmt.cons(pmt.intern(kind), message))


def both(*reports):
    return [(*report, channel) for channel in (0, 1) for report in reports]


@pytest.mark.parametrize(
    "reports, expected",
    [
        (both((ACK, 0.9), (ACK, 2.001)), (2, 0, 0, 0)),
        (both((LATE, 0.1), (LATE, 0.2), (ACK, 0.9), (ACK, 1.9)), (1, 1, 0, 0)),
        (both((ACK, 0.9), (LATE, 3.5), (LATE, 3.5), (ACK, 4.9)), (2, 3, 0, 0)),
        (both((DRY, 0.3), (LATE, 0.5), (DRY, 0.7), (LATE, 1.1)), (0, 1, 1, 0)),
        ([(ACK, 0.9, 0), (LATE, 1.1, 0), (LATE, 0.1, 1), (ACK, 1.9, 1)], (0, 2, 0, 0)),
        ([(SEQ, None, 1), *both((ACK, 0.9), (ACK, 1.9))], (1, 0, 0, 1)),
    ],
)
@pytest.mark.parametrize("num_radios", [1, 2])
def test_each_burst_counts_once(reports, expected, num_radios):
    monitor = _radio.tx_monitor(num_radios)
    for second in range(10):
        start, end = (
            pmt.make_tuple(pmt.from_uint64(second), pmt.from_double(f)) for f in (0, 0.9)
        )
        post(monitor, "burst", start=start, end=end, channels=pmt.from_uint64(2))
    for event, time, channel in reports:
        when = pmt.PMT_NIL
        if time:
            when = pmt.cons(pmt.from_long(int(time)), pmt.from_double(time % 1))
        own, radio = divmod(channel, num_radios)  # Two radios each have a channel 0.
        post(monitor, "uhd_async_msg", radio, event_code=pmt.list1(pmt.intern(event)),
             channel=pmt.from_uint64(own), time_spec=when)
    assert tuple(monitor.counts().values()) == expected
