"""A scanner's end of a feed: a loopback server that the daemon connects to."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager


class Scanner:
    def __init__(self) -> None:
        self.address = ""
        self.connections: list[asyncio.StreamWriter] = []

    def send(self, frame: bytes) -> None:
        self.connections[-1].write(frame)


@asynccontextmanager
async def serve_scanner() -> AsyncIterator[Scanner]:
    scanner = Scanner()
    server = await asyncio.start_server(
        lambda _, writer: scanner.connections.append(writer), "127.0.0.1", 0
    )
    scanner.address = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    try:
        yield scanner
    finally:
        for connection in scanner.connections:
            connection.close()
        server.close()
