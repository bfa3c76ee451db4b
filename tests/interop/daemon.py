"""Runs `roughmill run`, and the operators' commands against it."""

import asyncio
import json
from asyncio.subprocess import DEVNULL, PIPE, Process
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mismatch import MismatchError

CONFIG = "roughmill.toml"
LOG = "roughmill.log"


@dataclass(frozen=True)
class Daemon:
    binary: Path
    folder: Path
    process: Process

    def check_running(self) -> None:
        if self.process.returncode is not None:
            raise MismatchError(f"the daemon exited with status {self.process.returncode}")

    async def answering(self) -> None:
        while True:
            self.check_running()
            with suppress(MismatchError):
                await self.ask("status")
                return
            await asyncio.sleep(0.1)

    async def ask(self, *command: str) -> Any:
        """Runs a command with --json, and parses the one line that it prints."""
        [answer] = await self.ask_for_list(*command)
        return answer

    async def ask_for_list(self, *command: str) -> list[Any]:
        async with started(self.binary, self.folder, (*command, "--json"), PIPE) as process:
            answer, error = await process.communicate()
        if process.returncode != 0:
            raise MismatchError(f"`roughmill {' '.join(command)}` failed: {error.decode().strip()}")
        return [json.loads(line) for line in answer.splitlines()]

    async def stop(self) -> None:
        self.check_running()
        self.process.terminate()
        if status := await self.process.wait():
            raise MismatchError(f"SIGTERM ended the daemon with status {status}")


@asynccontextmanager
async def run_daemon(binary: Path, folder: Path, config: str) -> AsyncIterator[Daemon]:
    (folder / CONFIG).write_text(config)
    with (folder / LOG).open("ab") as log:
        async with started(binary, folder, ("run",), log.fileno()) as process:
            yield Daemon(binary, folder, process)


@asynccontextmanager
async def started(
    binary: Path, folder: Path, arguments: tuple[str, ...], output: int
) -> AsyncIterator[Process]:
    process = await asyncio.create_subprocess_exec(
        binary,
        *arguments,
        "--config",
        CONFIG,
        cwd=folder,
        stdin=DEVNULL,
        stdout=output,
        stderr=output,
    )
    try:
        yield process
    finally:
        if process.returncode is None:
            process.kill()
            await process.wait()
