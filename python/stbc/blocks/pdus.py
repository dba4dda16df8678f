# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs in Python blocks."""

import functools
from typing import Any, Callable, Optional

import pmt
from gnuradio import gr

_symbol = functools.lru_cache(pmt.intern)  # every frame has the same keys


class PduSink(gr.basic_block):
    """A block that gives every message on its one port to on_pdu(), to the last."""

    def __init__(self, name: str, port: str = "pdus") -> None:
        super().__init__(name, in_sig=None, out_sig=None)
        self._port = pmt.intern(port)
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self.on_pdu)

    def on_pdu(self, pdu: object) -> None:
        """Takes one message of the input port."""
        raise NotImplementedError

    def stop(self) -> bool:
        """Takes the messages that still wait. The scheduler calls it."""
        # The scheduler can see that the source has ended before it sees its last PDU.
        while not self.empty_p(self._port):
            self.on_pdu(self.delete_head_nowait(self._port))
        return True


class PduHandler(PduSink):
    """A PduSink that gives the messages to a function."""

    def __init__(self, name: str, port: str, handle: Callable[[object], None]) -> None:
        super().__init__(name, port)
        self._handle = handle

    def on_pdu(self, pdu: object) -> None:
        self._handle(pdu)


def payload_of(pdu: object) -> Optional[bytes]:
    """The bytes of a PDU, or None if it is anything else."""
    if not pmt.is_pair(pdu) or not pmt.is_u8vector(pmt.cdr(pdu)):
        return None
    return bytes(pmt.u8vector_elements(pmt.cdr(pdu)))


def field_of(metadata: object, key: str) -> object:
    return pmt.dict_ref(metadata, _symbol(key), pmt.PMT_NIL)


def value_of(metadata: object, key: str, default: Any = None) -> Any:
    """A field as a Python value. A frame that failed may lack any of them."""
    field = field_of(metadata, key)
    return default if pmt.is_null(field) else pmt.to_python(field)
