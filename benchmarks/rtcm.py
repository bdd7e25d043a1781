"""RTCM health decoding against pyrtcm's full decoding, on the same bytes in one run.

python -m benchmarks.rtcm [CAPTURE ...]    # without a file: the simulator's stream
"""

import argparse
import io
import json
import time
from pathlib import Path

from pyrtcm import ERR_IGNORE, RTCMReader

from adapters.sources.rtcm import RtcmDecoder
from simulators import rtcm
from simulators.receiver import Receiver

SEGMENT = 1460  # as TCP would deliver it
ROUNDS = 5


def ours(data):
    decoder = RtcmDecoder()
    for start in range(0, len(data), SEGMENT):
        decoder.feed(data[start : start + SEGMENT], 0.0)
    frames = decoder.messages
    decoder.harvest("A", 0.0)
    return frames


def theirs(data):
    return sum(parsed is not None for _, parsed in RTCMReader(io.BytesIO(data), quitonerror=ERR_IGNORE))


def cpu_seconds(decode, data):
    began = time.process_time()
    decode(data)
    return time.process_time() - began


def compare(name, data):
    frames, their_frames = ours(data), theirs(data)
    rounds = [(cpu_seconds(ours, data), cpu_seconds(theirs, data)) for _ in range(ROUNDS)]
    our_s, their_s = map(min, zip(*rounds, strict=True))
    return {
        "capture": name,
        "frames": frames,
        "pyrtcm_frames": their_frames,
        "us_per_frame": round(1e6 * our_s / frames, 1),
        "pyrtcm_us_per_frame": round(1e6 * their_s / their_frames, 1),
        "times_faster": round(their_s / our_s, 1),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("captures", nargs="*", type=Path)
    captures = {path.name: path.read_bytes() for path in parser.parse_args().captures}
    simulated = b"".join(rtcm.epoch(Receiver("A", 0.0), 1.7e9 + second) for second in range(60))
    for name, data in (captures or {"simulated": simulated}).items():
        print(json.dumps(compare(name, data)))


if __name__ == "__main__":
    main()
