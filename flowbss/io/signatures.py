"""Telling an audio file from raw PCM by its first bytes."""

import re

START = 1 << 14  # bytes that are enough to tell
FRAMES_IN_A_ROW = 5  # of MP3 or AAC, whose marks are so short that samples often hold one by chance
_SIGNATURE = re.compile(
    rb"RIF[FX]|RF64|BW64|riff|FORM|caff|\.snd|dns\.|fLaC|OggS|ID3[\x02-\x04]|wvpk|FLV\x01|#!AMR|NIST"
    rb"|MAC |TTA1|....(ftyp|moov|mdat|wide|free|skip)|Creative Voice|MATLAB| paf|fap |2BIT|PVF1"
    rb"|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|\x06\x0e\x2b\x34"  # Matroska, Windows Media, MXF
    rb"|\0\0\x01\xba[\x21-\x7f]|\x7f\xfe\x80\x01|\x1f\x07\0[\x3f\xbf]"  # MPEG, DTS, DV
    rb"|\x0b\x77...[\x30-\x37\x40-\x47\x80-\x87]"  # AC-3
    rb"|(G[\0-\x7f].[\x10-\xfe].{184}){4}|(....G[\0-\x7f].[\x10-\xfe].{184}){4}",  # transport streams
    re.DOTALL,
)
_KILOBITS = {  # by whether it is MPEG-1, and the layer
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}


def has_signature(start: bytes) -> bool:
    """Whether the very first bytes name a format."""
    return bool(_SIGNATURE.match(start))


def is_audio_file(start: bytes) -> bool:
    """Also if they lead to a run of MP3 or AAC frames, which need not begin at once."""
    marks = re.finditer(rb"\xff(?=[\xe2-\xfd])", start[: START // 4])
    return has_signature(start) or any(_frames_follow(start, mark.start()) for mark in marks)


def _frames_follow(data: bytes, place: int) -> bool:
    first = data[place : place + 3]
    for _ in range(FRAMES_IN_A_ROW):
        header = data[place : place + 6]
        size = mp3_frame_size(header) or _aac_frame_size(header)
        if not size or header[1] != first[1] or (header[2] ^ first[2]) & 0x0C:  # the kind, and the rate
            return False
        place += size
    return len(set(data[:place])) > 16  # a steady level repeats any mark at any distance


def mp3_frame_size(header: bytes) -> int:
    """In bytes, for layers 2 and 3; 0 if no frame starts like this."""
    if len(header) < 4 or header[0] != 0xFF or header[1] < 0xE0:
        return 0
    version, layer, bits, rate = (
        header[1] >> 3 & 3,
        4 - (header[1] >> 1 & 3),
        header[2] >> 4,
        header[2] >> 2 & 3,
    )
    if version == 1 or layer not in (2, 3) or bits in (0, 15) or rate == 3:
        return 0
    hertz = (44100, 48000, 32000)[rate] // {3: 1, 2: 2, 0: 4}[version]
    samples = 1152 if version == 3 or layer == 2 else 576
    return 125 * samples * _KILOBITS[version == 3, layer][bits - 1] // hertz + (header[2] >> 1 & 1)


def _aac_frame_size(header: bytes) -> int:
    if len(header) < 6 or header[0] != 0xFF or header[1] & 0xF6 != 0xF0 or header[2] >> 2 & 15 > 12:
        return 0
    return int.from_bytes(header[3:6]) >> 5 & 0x1FFF


def id3_size(start: bytes) -> int:
    """The bytes of the ID3v2 tag that starts here; 0 if none does."""
    if len(start) < 10 or not start.startswith(b"ID3"):
        return 0
    footer = 10 if start[5] & 0x10 else 0
    return 10 + sum(byte << 7 * place for place, byte in enumerate(reversed(start[6:10]))) + footer
