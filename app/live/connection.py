"""A connected device for a script, which reads its samples and sends commands."""

import atexit
import math
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from myocue.app.live.station import Station
from myocue.core.errors import MyocueError
from myocue.core.python.arguments import checked
from myocue.core.session import StreamInfo
from myocue.devices.base import Block

MOST_UNREAD_S = 60.0
_POLL_S = 0.1  # a wait is cut into these, so that Ctrl-C ends it on Windows too


class Connection:
    """What `connect` gives. One thread reads it.

    Reading and iterating go on from the last sample that either gave, so none is skipped or given twice.

    Attributes
    ----------
    info : StreamInfo
        The stream's `rate_hz`, `channels` and `unit`.
    lost : int
        How many samples never arrived. They keep their place, as rows of NaN.
    behind_s : float
        The signal that has arrived and is not yet read.
    simulated : bool
    warnings : list of str
        What is wrong with the device or an output, such as a rate that is not the stated one.
    """

    def __init__(self, spec: str, send: Sequence[str], stream: str, timeout_s: float) -> None:
        self._stream = stream
        self._timeout_s = timeout_s
        self._blocks: deque[Block] = deque()
        self._unread = 0  # samples, with the lost ones
        self._overrun = False
        self._closed = False
        self._arrival = threading.Condition()
        self._station = station = Station()
        atexit.register(station.outputs.close)  # a script that never closes must still leave a hand at rest
        try:
            station.outputs.use(send)
            station.outputs.check_open()
            self._source = source = station.connect_device(spec, on_ready=self._listen)
            while source.state == "connecting":
                time.sleep(0.01)
            if source.state == "failed" or not source.streams:
                raise MyocueError(source.message)
            if stream not in source.streams:
                raise MyocueError(f"{spec} sends no {stream!r}. Choose from: {', '.join(source.streams)}.")
        except BaseException:
            self.close()
            raise

    @property
    def info(self) -> StreamInfo:
        return self._source.streams[self._stream]

    @property
    def lost(self) -> int:
        return self._source.lost(self._stream)

    @property
    def behind_s(self) -> float:
        return self._unread / self.info.rate_hz

    @property
    def simulated(self) -> bool:
        return self._source.simulated

    @property
    def warnings(self) -> list[str]:
        return self._source.warnings() + self._station.outputs.warnings()

    @checked
    def read(self, seconds: float) -> NDArray[np.float64]:
        """Wait for the next samples.

        Parameters
        ----------
        seconds : float
            How much signal, up to 60 s.

        Returns
        -------
        ndarray, samples × channels
            In `info.unit`, unfiltered. It is shorter only when a replay has ended.

        Raises
        ------
        MyocueError
            If the device is lost, or more than 60 s went unread. What had arrived before a loss is kept.
        """
        wanted = round(seconds * self.info.rate_hz) if 0 < seconds <= MOST_UNREAD_S else 0
        if not wanted:
            raise MyocueError(f"Cannot read {seconds:g} s. Ask for one sample to {MOST_UNREAD_S:g} s.")
        return self._take(wanted, wanted)

    def __iter__(self) -> Iterator[NDArray[np.float64]]:
        """Each block is all that has arrived since the last, so a slow loop does not fall behind."""
        while not self._closed and len(block := self._take(1, math.inf)):
            yield block

    def flush(self) -> None:
        """Drop what is unread, so that the next read starts now."""
        with self._arrival:
            self._blocks.clear()
            self._unread = 0
            self._overrun = False

    @checked
    def send(self, command: str | None, strength: float = 1.0) -> None:
        """Send a command to the outputs. It gives way to rest after a second, unless it is sent again.

        Parameters
        ----------
        command : str or None
            A movement's name, or None for rest.
        strength : float
            From 0 to 1.
        """
        self._check_sending()
        self._station.outputs.hold(command, strength)

    @checked
    def send_values(self, values: Mapping[str, float]) -> None:
        """Send continuous values to the outputs. They fall to 0 after a second, unless they are sent again.

        Parameters
        ----------
        values : dict
            Numbers by name.
        """
        self._check_sending()
        try:
            numbers = {str(name): float(value) for name, value in values.items()}
        except (TypeError, ValueError) as error:
            raise MyocueError(f"Cannot send these values ({error}). Give a number for each.") from error
        self._station.outputs.send_values(numbers)

    def close(self) -> None:
        """Send rest, and release the outputs and the device."""
        self._closed = True
        self._station.shutdown()
        atexit.unregister(self._station.outputs.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        signal = f"{len(self.info.channels)} channels at {self.info.rate_hz:g} Hz"
        return f"<Connection {self._source.spec}: {signal}, {self._source.state}>"

    def _check_open(self) -> None:
        if self._closed:
            raise MyocueError("The connection is closed. Use it inside its `with` block, or connect again.")

    def _check_sending(self) -> None:
        self._check_open()
        if not self._station.outputs.senders:
            raise MyocueError('There is no output. Name one, as in connect(SPEC, send="osc:HOST:PORT").')

    def _listen(self) -> None:
        """On the device's thread, before the first sample."""
        if source := self._station.acquisition:
            source.listen(self)

    def on_block(self, block: Block, start: int) -> None:
        if block.stream == self._stream and (source := self._station.acquisition):
            with self._arrival:
                self._unread += block.lost + len(block.data)
                # The second beyond the limit is for the block that completes the longest read.
                self._overrun |= self._unread > (MOST_UNREAD_S + 1) * source.streams[block.stream].rate_hz
                if not self._overrun:
                    self._blocks.append(Block(block.stream, block.data.copy(), block.lost))
                self._arrival.notify()

    def on_state(self) -> None:
        with self._arrival:
            self._arrival.notify()

    def _take(self, least: int, most: float) -> NDArray[np.float64]:
        with self._arrival:
            self._wait_for(least)
            info = self.info
            data = np.full((int(min(most, self._unread)), len(info.channels)), np.nan)
            row = 0
            while row < len(data):
                block = self._blocks.popleft()
                lost = min(block.lost, len(data) - row)
                row += lost
                part = block.data[: len(data) - row]
                data[row : row + len(part)] = info.to_unit(part)
                row += len(part)
                if lost < block.lost or len(part) < len(block.data):
                    self._blocks.appendleft(Block(block.stream, block.data[len(part) :], block.lost - lost))
            self._unread -= len(data)
            return data

    def _wait_for(self, samples: int) -> None:
        """Returns early only at the end of a replay."""
        source = self._source
        count, deadline = self._unread, time.monotonic() + self._timeout_s
        while True:
            self._check_open()
            if self._overrun:
                self.flush()
                raise MyocueError(
                    f"More than {MOST_UNREAD_S:g} s of signal went unread, and were dropped. "
                    "Read more often, or call flush() after a pause."
                )
            if self._unread >= samples or source.state == "ended":
                return
            if source.state == "failed":
                raise MyocueError(source.message)
            if self._unread > count:
                count, deadline = self._unread, time.monotonic() + self._timeout_s
            elif time.monotonic() > deadline:
                raise MyocueError(f"No signal came for {self._timeout_s:g} s. {source.message}")
            self._arrival.wait(_POLL_S)


def connect(
    spec: str, send: str | Sequence[str] = (), *, stream: str = "emg", timeout_s: float = 10.0
) -> Connection:
    """Connect to a device. Use it in `with`.

    Parameters
    ----------
    spec : str
        The device, as ``KIND[:ADDRESS][,key=value]``. ``myocue devices`` lists the kinds.
    send : str or list of str
        The outputs that commands go to, written in the same way.
    stream : str
        Which of the device's streams to read, such as "acc".
    timeout_s : float
        How long a read waits with no signal, while a lost device is tried again.

    Returns
    -------
    Connection
        It has `info`, `read(seconds)`, iteration by block, `send(command)` and `send_values(values)`.

    Examples
    --------
    >>> with myocue.connect("sim") as device:
    ...     second = device.read(1)
    """
    if not spec.strip():
        raise MyocueError('The device is not named. Give one, such as "sim".')
    if timeout_s <= 0:
        raise MyocueError(f"timeout_s must be above 0, not {timeout_s:g}.")
    return Connection(spec, [send] if isinstance(send, str) else send, stream, timeout_s)
