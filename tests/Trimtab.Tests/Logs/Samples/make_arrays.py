"""Writes the samples of struct arrays and of MAT version 4 with SciPy, and those of HDF5 with h5py."""
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.sparse

here = Path(__file__).parent
t = np.array([0.0, 0.5, 1.0])


def structs(*members):
    fields = [(name, object) for name in members[0]]
    return np.array([tuple(member.values()) for member in members], dtype=fields)


def cells(*members):
    array = np.empty(len(members), dtype=object)
    for i, member in enumerate(members):
        array[i] = member
    return array


def signal(values, label):
    return {"values": values, "dimensions": 1.0, "label": label}


def scope(scale):
    return {"time": t, "signals": structs(signal(scale * t, "x"), signal(-scale * t, "y"))}


def write_members():
    def element(name, data):
        return {"Name": name, "Values": {"Time": t, "Data": data}}

    def trial(name, scale):
        return {"name": name, "t": t, "x": scale * t, "u": -t}

    variables = {
        "unlabelled": structs(signal(t, ""), signal(2 * t, "")),
        "source": {"time": t, "signals": structs({"values": t}, {"values": 2 * t})},
        "lone": {"time": t, "signals": signal(4 * t.reshape(1, 1, 3), "x")},
        "widths": structs({"v": np.outer(t, [1, 2])}, {"v": np.outer(t, [3, 4, 5])}),
        "dataset": cells(element("angle", t), element("torque", 2 * t)),
        "channels": structs({"name": "ch1", "t": t, "v": t}, {"name": "ch2", "t": t, "v": 2 * t}),
        "scopes": cells(scope(1), scope(2)),
        "trials": structs(trial("slow", 1), trial("fast", 2)),
        "decays": structs({"name": "run 1", "t": t, "x": t}, {"name": "run 2", "t": t, "x": 2 * t}),
        "repeats": {"signals": structs(signal(t, "x"), signal(2 * t, "x"))},
        "bare": {"signals": structs({"values": t}, {"values": 2 * t})},
        "nested": cells(cells(t, 2 * t), cells(3 * t, 4 * t)),
    }
    scipy.io.savemat(here / "members.mat", variables, do_compression=True)


def write_level4():
    variables = {kind: np.array([-100, 0, 100], dtype=kind) for kind in ("float64", "float32", "int32", "int16")}
    variables |= {kind: np.array([0, 1, np.iinfo(kind).max], dtype=kind) for kind in ("uint16", "uint8")}
    variables |= {"words": "text", "z": t * 1j, "thin": scipy.sparse.eye(3).tocsc(), "tall": np.outer(t, [1, 2])}

    # As Dymola saves three signals at two times.
    variables["Aclass"] = np.array(["Atrajectory", "1.1", "", "binTrans"])
    variables["data_2"] = np.array([[0.0, 1.0], [2.0, 3.0], [4.0, 5.0]])
    scipy.io.savemat(here / "level4.mat", variables, format="4")


def write_hdf5(name, **options):
    ramp = np.arange(60.0)
    with h5py.File(here / name, "w", **options) as file:
        for order, word in (("<", "little"), (">", "big")):
            for kind in ("i1", "i2", "i4", "i8", "f2", "f4", "f8"):
                file[f"{word}/{kind}"] = np.array([-100, 0, 100], dtype=order + kind)
            for kind in ("u1", "u2", "u4", "u8"):
                file[f"{word}/{kind}"] = np.array([0, 1, np.iinfo(kind).max], dtype=order + kind)
        file["t"] = t
        file["k"] = 2.5
        file["flag"] = np.array([True, False, True])
        file["tall"] = np.outer(t, [1, 2])
        file["wide"] = np.outer([1, 2], t)
        file["square"] = np.outer(t, [1, 2, 3])
        file["none"] = np.zeros(0)
        fields = [("x", ">f4"), ("note", h5py.string_dtype()), ("v", "<i2", 4), ("inner", [("y", "u1")])]
        file["table"] = np.array([(i / 2, "ok", np.arange(4) * i, (7 * i,)) for i in range(3)], dtype=fields)

        # Channel c of each holds (c + 1) * ramp.
        rows = np.outer(ramp, [1, 2, 3])
        file.create_dataset("packed", data=rows, chunks=(7, 2), compression="gzip", shuffle=True, fletcher32=True)
        file.create_dataset("growing", data=rows, chunks=(4, 2), maxshape=(None, 3))
        file.create_dataset("sideways", data=rows.T, chunks=(2, 7), maxshape=(3, None), compression="gzip")
        file.create_dataset("unbounded", data=rows, chunks=(16, 2), maxshape=(None, None))
        file.create_dataset("scaled", data=rows.astype("i4"), chunks=(32, 3), scaleoffset=0)
        file.create_dataset("roomy", data=rows, chunks=(32, 2), maxshape=(None, 8))
        file.create_dataset("row", data=[ramp], chunks=(1, 8), maxshape=(1, None))

        file["words"] = "text"
        file["cube"] = np.zeros((2, 2, 2))
        file.create_dataset("lzf", data=ramp, compression="lzf")
        file.create_dataset("vast", shape=(10**12,), dtype="f8", chunks=(1024,))
        file.create_dataset("outside", shape=(3,), dtype="f8", external=[("values.bin", 0, 24)])
        layout = h5py.VirtualLayout(shape=(3,), dtype="f8")
        layout[:] = h5py.VirtualSource("other.h5", "t", shape=(3,))
        file.create_virtual_dataset("virtual", layout)
        file["links/far"] = h5py.ExternalLink("other.h5", "/t")
        file["loops/soft"] = h5py.SoftLink("/loops/soft")
        file["loops/hard"] = file["loops"]
        file["links/near"] = h5py.SoftLink("/t")
        file.create_group("frame").attrs["pandas_type"] = np.bytes_("frame")


write_members()
write_level4()
write_hdf5("earliest.h5")
write_hdf5("latest.h5", libver="latest", userblock_size=2048)
with h5py.File(here / "frame.h5", "w") as file:
    file["df/block0_values"] = np.outer(t, [1, 2])
    file["df"].attrs["pandas_type"] = np.bytes_("frame")
