"""Saves fixtures/formats/signal.csv again with the usual writer of each container format.

Needs numpy, scipy, h5py, hdf5storage, npTDMS, openpyxl, soundfile, and `octave` on the path.
"""

import datetime as dt
import json
import os
import subprocess
from pathlib import Path

import h5py
import hdf5storage
import nptdms
import numpy as np
import openpyxl
import scipy.io
import soundfile

RATE_HZ = 25_600.0

os.chdir(Path(__file__).parent.parent / "fixtures" / "formats")
time, drive, fan = np.loadtxt("signal.csv", delimiter=",", skiprows=1, unpack=True)
both = np.stack([drive, fan], axis=1)
records = np.rec.fromarrays(
    [time, drive, np.full(len(time), b"ok"), fan],
    dtype=[("time", ">f8"), ("drive (g)", "<f2"), ("state", "S2"), ("fan (g)", "<f4")],
)

np.save("records.npy", records)
np.savez_compressed("compressed.npz", fs=RATE_HZ, unit="g", drive=drive, fan=fan)
scipy.io.savemat(
    "v4.mat", {"fs": RATE_HZ, "unit": "g", "drive": drive, "fan": fan}, format="4"
)
soundfile.write("rf64.wav", both, int(RATE_HZ), format="RF64", subtype="PCM_24")

Path("v73.mat").unlink(missing_ok=True)
cells = np.empty(2, dtype=object)
cells[:] = [drive, fan]
hdf5storage.savemat(
    "v73.mat",
    {"pump": {"fs": RATE_HZ, "unit": "g", "acc": cells}},
    store_python_metadata=False,
)

with h5py.File("chunked.h5", "w") as file:
    file.attrs["sample_rate"] = RATE_HZ
    data = file.create_dataset(
        "run/data", data=both, chunks=(50, 1), compression="gzip", shuffle=True
    )
    data.attrs.update(units="g", channels=["drive", "fan"])

# Chunks that are narrow, wide, cut off at the edges, or never written.
with h5py.File("../chunk-shapes.h5", "w") as file:
    matrix = np.hstack([both, -both, both[:, :1]])[:23] * 64
    for kind, chunks in [("i2", (9, 1)), ("f4", (9, 1)), ("f4", (5, 4)), (">f8", (23, 2))]:
        file.create_dataset(f"{kind} {chunks}", data=matrix.astype(kind), chunks=chunks)
    file.create_dataset("rows", data=matrix.T, chunks=(1, 7), compression="gzip")
    file.create_dataset("whole rows", data=matrix, chunks=(4, 5), maxshape=(None, 5))
    file.create_dataset("holes", (23, 5), "f4", chunks=(9, 2), fillvalue=7)[:9] = matrix[:9]

with h5py.File("records.h5", "w", libver="latest") as file:
    file["table"] = records.astype(
        [("time", "f8"), ("drive (g)", "f4"), ("state", "S2"), ("fan (g)", ">f4")]
    )

with nptdms.TdmsWriter("segments.tdms") as writer:
    stated = {
        "wf_increment": 1 / RATE_HZ,
        "wf_start_time": np.datetime64("2024-03-25T14:05:09"),
        "unit_string": "g",
    }
    scale = {
        "NI_Scale[0]_Scale_Type": "Linear",
        "NI_Scale[0]_Linear_Slope": 1 / 64,
        "NI_Scale[0]_Linear_Y_Intercept": 0.0,
    }
    for rows in np.split(np.arange(len(time)), [40]):
        writer.write_segment(
            [
                nptdms.ChannelObject("Pump", "drive", drive[rows], stated),
                nptdms.ChannelObject("Pump", "notes", ["oil changed"]),
                nptdms.ChannelObject(
                    "Pump", "fan", (fan[rows] * 64).astype("i2"), stated | scale
                ),
            ]
        )

payload = {
    "config": {"odr": "25.6 kHz", "unit": "g"},
    "data": {"drive": list(drive), "fan": list(fan)},
}
Path("payload.json").write_text(json.dumps(payload))

book = openpyxl.Workbook()
book.active.append(["Pump 7"])
sheet = book.create_sheet("samples")
for row in [
    [],
    [None, "time (s)", "drive (g)", "fan (g)"],
    *([None, *row] for row in zip(time, drive, fan)),
]:
    sheet.append(row)
book.save("samples.xlsx")

book = openpyxl.Workbook()
book.active.append(["file", "when", "level (mm/s)"])
for hour, level in enumerate([1.234, None, 2.5]):
    book.active.append(
        [f"{hour}.wav", dt.datetime(2024, 3, 25, 23) + dt.timedelta(hours=hour), level]
    )
book.save("../levels.xlsx")

OCTAVE = """
    save_header_format_string('# Created by Octave');
    rows = dlmread('signal.csv', ',', 1, 0);
    t = (0:127) / 25600; done = true; z = 1 + 2i;
    pump.unit = 'g'; pump.drive = rows(:, 2)'; pump.fan = single(rows(:, 3));
    save octave.mat t done z pump
"""
subprocess.run(["octave", "--no-gui", "--eval", OCTAVE], check=True)
