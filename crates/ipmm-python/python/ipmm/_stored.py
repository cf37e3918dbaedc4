"""The state of a pickle in format 3: that number, the dimension, the contents, and their CRC-32."""

import zlib

from ._ipmm import Error

_FORMAT = 3


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "little")


def sealed(dimension: int, contents: bytes) -> bytes:
    data = bytes([_FORMAT, dimension]) + contents
    return data + _checksum(data)


def opened(state: bytes) -> tuple[int, bytes]:
    """The dimension and the contents."""
    if len(state) < 6 or _checksum(state[:-4]) != state[-4:]:
        raise Error("the stored object is damaged: its checksum is wrong")
    if state[0] != _FORMAT:
        raise Error(f"the stored object has format {state[0]}, and needs a newer ipmm")
    return state[1], state[2:-4]
