"""A connection to a PulseAudio server, or to PipeWire's stand-in for one, through libpulse and ctypes."""

import ctypes
import sys
import time
from collections.abc import Callable
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_uint8, c_uint32, c_void_p
from functools import cache
from typing import Any, NamedTuple

PATIENCE = 10.0  # seconds for the server to answer
MOST_BUFFERED = 4 << 20  # bytes that the server keeps for a client that does not read

# From pulse/def.h and pulse/sample.h.
_NO_AUTOSPAWN, _CONTEXT_READY, _STREAM_READY = 1, 4, 2
_START_CORKED, _NO_REMAP, _NO_REMIX, _FIX_RATE = 0x1, 0x10, 0x20, 0x80
_DONT_MOVE, _ADJUST_LATENCY = 0x200, 0x2000
_FLOAT32 = 5 if sys.byteorder == "little" else 6
_UNSET = 0xFFFFFFFF


class PulseError(Exception):
    """In libpulse's own words."""


class Source(NamedTuple):
    name: str
    description: str
    rate: int
    positions: tuple[int, ...]
    """The channel map: a loudspeaker position for each channel."""


class _SampleSpec(ctypes.Structure):
    _fields_ = [("format", c_int), ("rate", c_uint32), ("channels", c_uint8)]


class _ChannelMap(ctypes.Structure):
    _fields_ = [("channels", c_uint8), ("positions", c_int * 32)]


class _SourceInfo(ctypes.Structure):
    """The first fields of pa_source_info."""

    _fields_ = [
        ("name", c_char_p),
        ("index", c_uint32),
        ("description", c_char_p),
        ("spec", _SampleSpec),
        ("map", _ChannelMap),
    ]


_SourceCallback = ctypes.CFUNCTYPE(None, c_void_p, POINTER(_SourceInfo), c_int, c_void_p)
_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, then the arguments
    "strerror": (c_char_p, c_int),
    "mainloop_new": (c_void_p,),
    "mainloop_get_api": (c_void_p, c_void_p),
    "mainloop_prepare": (c_int, c_void_p, c_int),
    "mainloop_poll": (c_int, c_void_p),
    "mainloop_dispatch": (c_int, c_void_p),
    "mainloop_iterate": (c_int, c_void_p, c_int, c_void_p),
    "mainloop_free": (None, c_void_p),
    "context_new": (c_void_p, c_void_p, c_char_p),
    "context_connect": (c_int, c_void_p, c_char_p, c_int, c_void_p),
    "context_get_state": (c_int, c_void_p),
    "context_errno": (c_int, c_void_p),
    "context_get_source_info_list": (c_void_p, c_void_p, _SourceCallback, c_void_p),
    "context_disconnect": (None, c_void_p),
    "context_unref": (None, c_void_p),
    "operation_cancel": (None, c_void_p),
    "operation_unref": (None, c_void_p),
    "stream_new": (c_void_p, c_void_p, c_char_p, c_void_p, c_void_p),
    "stream_connect_record": (c_int, c_void_p, c_char_p, c_void_p, c_int),
    "stream_get_state": (c_int, c_void_p),
    "stream_get_device_name": (c_char_p, c_void_p),
    "stream_peek": (c_int, c_void_p, c_void_p, c_void_p),
    "stream_drop": (c_int, c_void_p),
    "stream_unref": (None, c_void_p),
}


@cache
def _functions() -> dict[str, Any]:
    # Only the call that waits lets go of the GIL. Beside a busy thread, winning it back after every call
    # would take longer than the sound lasts.
    try:
        holding, releasing = ctypes.PyDLL("libpulse.so.0"), ctypes.CDLL("libpulse.so.0")
    except OSError as error:
        raise PulseError(str(error)) from None
    functions = {}
    for name, (result, *arguments) in _SIGNATURES.items():
        function = functions[name] = (releasing if name == "mainloop_poll" else holding)[f"pa_{name}"]
        function.restype, function.argtypes = result, arguments
    return functions


def _call(name: str, *arguments: object) -> Any:
    return _functions()[name](*arguments)


def _text(raw: bytes | None) -> str:
    return (raw or b"").decode(errors="replace")


class Connection:
    """Holds one recording stream at most. Use it on one thread at a time, and close it."""

    def __init__(self) -> None:
        self._loop = _call("mainloop_new")
        self._context = _call("context_new", _call("mainloop_get_api", self._loop), b"flowbss")
        self._stream = None
        try:
            self._require(_call("context_connect", self._context, None, _NO_AUTOSPAWN, None) >= 0)
            self._wait(lambda: _call("context_get_state", self._context) == _CONTEXT_READY)
        except BaseException:
            self.close()
            raise

    def sources(self) -> list[Source]:
        found: list[Source] = []
        ended: list[int] = []

        def note(context: int, pointer: Any, end: int, data: int) -> None:
            if end:
                ended.append(end)
            else:
                info = pointer.contents
                positions = tuple(info.map.positions[: info.map.channels])
                found.append(Source(_text(info.name), _text(info.description), info.spec.rate, positions))

        callback = _SourceCallback(note)
        self._require(operation := _call("context_get_source_info_list", self._context, callback, None))
        try:
            self._wait(lambda: bool(ended))
        finally:
            _call("operation_cancel", operation)
            _call("operation_unref", operation)
        return found

    def default_source(self) -> str:
        """Only a stream shows it, since PULSE_SOURCE and client.conf override the server's default."""
        flags = _START_CORKED | _FIX_RATE  # or an idle source would change its rate to suit this stream
        self._connect(None, _SampleSpec(_FLOAT32, 48000, 1), None, _UNSET, flags)
        return _text(_call("stream_get_device_name", self._stream))

    def record(self, source: Source, rate: int, fragment: int) -> None:
        """All channels as interleaved float32, about `fragment` bytes at a time.

        With the source's own channel map there is nothing to remix. The stream may not be moved, or the
        server would go on with another microphone when this one is unplugged.
        """
        channels = len(source.positions)
        spec = _SampleSpec(_FLOAT32, rate, channels)
        positions = _ChannelMap(channels, (c_int * 32)(*source.positions))
        flags = _NO_REMAP | _NO_REMIX | _DONT_MOVE | _ADJUST_LATENCY
        self._connect(source.name.encode(), spec, byref(positions), fragment, flags)

    def read(self, timeout: float) -> bytes:
        """All that has arrived, after waiting at most `timeout` seconds for news from the server."""
        self._poll(timeout)
        parts: list[bytes] = []
        data, size = c_void_p(), c_size_t()
        while True:
            self._require(_call("stream_peek", self._stream, byref(data), byref(size)) >= 0)
            if not size.value:
                return b"".join(parts)
            parts.append(ctypes.string_at(data, size.value) if data else bytes(size.value))  # NULL is a hole
            _call("stream_drop", self._stream)

    def close(self) -> None:
        _call("context_disconnect", self._context)
        if self._stream:
            _call("stream_unref", self._stream)
        _call("context_unref", self._context)
        _call("mainloop_free", self._loop)

    def _connect(
        self, name: bytes | None, spec: _SampleSpec, positions: object, fragment: int, flags: int
    ) -> None:
        self._stream = _call("stream_new", self._context, b"microphones", byref(spec), positions)
        self._require(self._stream)
        buffering = (c_uint32 * 5)(MOST_BUFFERED, _UNSET, _UNSET, _UNSET, fragment)  # pa_buffer_attr
        self._require(_call("stream_connect_record", self._stream, name, buffering, flags) >= 0)
        self._wait(lambda: _call("stream_get_state", self._stream) == _STREAM_READY)

    def _poll(self, timeout: float) -> None:
        _call("mainloop_prepare", self._loop, round(timeout * 1e6))
        _call("mainloop_poll", self._loop)
        _call("mainloop_dispatch", self._loop)
        while _call("mainloop_iterate", self._loop, 0, None) > 0:
            pass
        # The states that follow "ready" are "failed" and "terminated".
        self._require(_call("context_get_state", self._context) <= _CONTEXT_READY)
        self._require(not self._stream or _call("stream_get_state", self._stream) <= _STREAM_READY)

    def _wait(self, done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not done():
            if time.monotonic() > deadline:
                raise PulseError(f"No answer within {PATIENCE:.0f} s")
            self._poll(0.05)

    def _require(self, success: object) -> None:
        if not success:
            raise PulseError(_text(_call("strerror", _call("context_errno", self._context))))
