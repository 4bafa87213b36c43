from types import SimpleNamespace

import pytest

from flowbss.io import devices, loudspeaker, microphone


class PortAudioError(Exception):
    pass


class FakePortAudio:
    """Has the parts of sounddevice that flowbss uses. Its devices run at 48 kHz, unless WASAPI converts."""

    PortAudioError, WasapiSettings = PortAudioError, SimpleNamespace

    def __init__(self):
        self.rows = []  # host API, name, input channels, output channels
        self.default = SimpleNamespace(device={"input": -1, "output": -1})
        self.api_defaults = {}  # the input of each host API
        self.opened = []
        self.InputStream = self.OutputStream = self._open
        self.check_input_settings = self.check_output_settings = self._check

    def query_hostapis(self):
        return [
            {"name": api, "default_input_device": self.api_defaults.get(api, -1), "default_output_device": -1}
            for api in self._apis()
        ]

    def query_devices(self):
        return [
            {
                "index": index,
                "name": name,
                "hostapi": self._apis().index(api),
                "max_input_channels": inputs,
                "max_output_channels": outputs,
                "default_samplerate": 48000.0,
            }
            for index, (api, name, inputs, outputs) in enumerate(self.rows)
        ]

    def _apis(self):
        return list(dict.fromkeys(api for api, *_ in self.rows))

    def _check(self, device, samplerate, extra_settings=None, **_):
        if extra_settings and self.rows[device][0] != "Windows WASAPI":
            raise PortAudioError("Incompatible host API specific stream info")
        if samplerate != 48000 and not (extra_settings and extra_settings.auto_convert):
            raise PortAudioError("Invalid sample rate")

    def _open(self, **settings):
        self._check(**settings)
        self.opened.append(SimpleNamespace(start=list, close=list, latency=0.01, **settings))
        return self.opened[-1]


@pytest.fixture
def fake_portaudio(monkeypatch, tmp_path):
    monkeypatch.setenv("PULSE_SERVER", f"unix:{tmp_path}/none")  # never the developer's own server
    fake = FakePortAudio()
    for module in (devices, loudspeaker, microphone):
        monkeypatch.setattr(module, "portaudio", lambda: fake)
    return fake
