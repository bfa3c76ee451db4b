"""Turns the callbacks of a sensor maker's SDK into the raw frames of docs/sensors.md.

    laser = Bridge(("127.0.0.1", 7002), "PROFILE")

    def on_profile(it):  # The names here are those of your SDK.
        heights = [None if z == INVALID else z * it.z_resolution - BELT for z in it.z]
        laser.send(it.encoder, it.x_offset, it.x_resolution, heights)

An ultrasonic array is the same, with "SWEEP" and its readings.
"""

import contextlib
import math
import queue
import socket
import threading
import time
import zlib
from collections.abc import Sequence
from typing import Literal

Kind = Literal["PROFILE", "SWEEP"]
Values = Sequence[float | None]

QUEUED_FRAMES = 2_000
RETRY_SECONDS = 0.5
TIMEOUT_SECONDS = 5


def frame(kind: Kind, count: int, first: float, step: float, values: Values) -> bytes:
    """Lengths are in mm, and `first` is measured from the fence. None or NaN is no reading."""
    written = " ".join("?" if v is None or not math.isfinite(v) else f"{v:.5g}" for v in values)
    # An SDK's count is often signed and of 64 bits. Its low 32 bits wrap as roughmill expects.
    body = f"RM1,{kind},{count % 2**32},mm,{first},{step},{written}".encode()
    return b"$%s*%08X\n" % (body, zlib.crc32(body))


class Bridge:
    """Sends one sensor's frames from a thread of its own, so that the SDK never waits."""

    def __init__(self, address: tuple[str, int], kind: Kind) -> None:
        self._address = address
        self._kind = kind
        self._frames: queue.Queue[bytes] = queue.Queue(QUEUED_FRAMES)
        threading.Thread(target=self._keep_sending, daemon=True).start()

    def send(self, count: int, first: float, step: float, values: Values) -> None:
        """Call this for every trigger, with or without wood under the sensor."""
        # A lost frame is safe, since roughmill does not use wood that it has not seen.
        with contextlib.suppress(queue.Full):
            self._frames.put_nowait(frame(self._kind, count, first, step, values))

    def _keep_sending(self) -> None:
        while True:
            with (
                contextlib.suppress(OSError),
                socket.create_connection(self._address, TIMEOUT_SECONDS) as link,
            ):
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                while True:
                    link.sendall(self._frames.get())
            time.sleep(RETRY_SECONDS)
            # Frames that waited out a broken link tell of boards that are long gone.
            with contextlib.suppress(queue.Empty):
                for _ in range(QUEUED_FRAMES):
                    self._frames.get_nowait()
