"""MATLAB files, versions 4 to 7.3: a matrix of samples and, beside it, a rate and a label for each sample."""

import re
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from myocue.storage.errors import MyocueError
from myocue.storage.importers.assemble import (
    Options,
    choose_rate,
    label_rank,
    make_session,
    make_stream,
)
from myocue.storage.session import Session

Variables = dict[str, NDArray[Any]]

_RATE_NAME = re.compile(r"fs|sf|sr|srate|sfreq|(sampl(e|ing)_?)?(rate|freq|frequency)(_?hz)?")


def read(path: Path, options: Options) -> Session:
    variables = _load(path)
    notes: list[str] = []
    data = _signal(path, variables, options.channels, notes)
    ninapro = "restimulus" in variables and "emg" in variables
    hint = " Ninapro DB1 is sampled at 100 Hz, DB5 at 200 Hz and most others at 2000 Hz." if ninapro else ""
    rate = choose_rate(path, _stated_rate(variables), options, notes, hint)
    kind = options.kind or "raw"
    if ninapro and not options.kind and not (data < 0).any():
        kind = "envelope"
        notes.append("This Ninapro signal is never negative, so it was read as an envelope.")
    emg = make_stream(path, "emg", data, rate, kind, options.unit or "counts")
    session = make_session(emg, _labels(path, variables, len(data), options), notes)
    if ninapro and (glove := variables.get("glove")) is not None and glove.shape[:-1] == (len(data),):
        session.streams["angles"] = make_stream(path, "angles", glove, rate, "angle")
    return session


def _load(path: Path) -> Variables:
    """Every array of numbers or words. A struct's fields are named `struct.field`."""
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError

    try:
        if h5py.is_hdf5(path):
            with h5py.File(path, "r") as file:
                return dict(_hdf5_arrays(file, ""))
        with path.open("rb") as handle:
            return dict(_arrays(loadmat(handle, simplify_cells=True), ""))
    except (MatReadError, zlib.error, OSError, ValueError, TypeError, LookupError, RuntimeError) as error:
        raise MyocueError(
            f"{path} is not a MATLAB file, or is damaged ({error}). Copy or save it again."
        ) from error


def _arrays(struct: dict[str, Any], prefix: str) -> Iterator[tuple[str, NDArray[Any]]]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _arrays(value, f"{prefix}{name}.")
        elif not name.startswith("__") and isinstance(value, np.ndarray | np.generic | int | float):
            array = np.asarray(value)
            if array.dtype.kind in "iufU":
                yield prefix + name, array
            elif array.ndim == 1 and all(isinstance(v, str) or np.size(v) == 0 for v in array):
                yield prefix + name, np.array([v if isinstance(v, str) else "" for v in array], dtype=str)


def _hdf5_arrays(group: h5py.Group, prefix: str) -> Iterator[tuple[str, NDArray[Any]]]:
    """Version 7.3 stores arrays transposed and text as numbers. Links to other files are not followed."""
    for name in group:
        if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item = group[name]
        if isinstance(item, h5py.Group):
            yield from _hdf5_arrays(item, f"{prefix}{name}.")
        elif _is_plain(item) and item.dtype.kind in "iuf" and not _is_text(item):
            yield prefix + name, np.asarray(item[()]).T.squeeze()
        elif _is_plain(item) and h5py.check_ref_dtype(item.dtype):
            references = item[()].ravel()
            if all(_is_text(group.file[reference]) for reference in references[:1]):
                yield prefix + name, np.array([_text(group.file[r]) for r in references], dtype=str)


def _is_plain(item: Any) -> bool:
    stored_here = isinstance(item, h5py.Dataset) and not (item.is_virtual or item.external)
    return stored_here and not item.attrs.get("MATLAB_empty")


def _is_text(item: Any) -> bool:
    return item.attrs.get("MATLAB_class") in (b"char", "char")


def _text(item: Any) -> str:
    return item[()].astype("<u2").tobytes().decode("utf-16-le") if _is_plain(item) else ""


def _leaf(name: str) -> str:
    return name.rpartition(".")[2].lower()


def _listing(variables: Variables) -> str:
    sizes = [f"{name} ({'×'.join(map(str, array.shape)) or 1})" for name, array in variables.items()]
    return ", ".join(sizes[:20]) or "no arrays"


def _signal(path: Path, variables: Variables, chosen: Sequence[str], notes: list[str]) -> NDArray[Any]:
    usable = {n: a for n, a in variables.items() if a.dtype.kind != "U" and a.ndim in (1, 2) and a.size > 1}
    if not chosen:
        chosen = [name for name in usable if _leaf(name) == "emg"] or [
            name
            for name, array in variables.items()
            if array.size > 1 and label_rank(_leaf(name)) is None and _leaf(name) not in ("t", "time")
        ]
        if len(chosen) != 1:
            raise MyocueError(
                f"Cannot tell which variable of {path} is the EMG. It holds {_listing(variables)}. "
                "Name a matrix of samples × channels with --channels NAME."
            )
        if _leaf(chosen[0]) != "emg":
            notes.append(f"The variable {chosen[0]} was read as the EMG.")
    parts = []
    for name in chosen:
        if name not in usable:
            raise MyocueError(f"{path} has no matrix {name!r}. Choose --channels from {_listing(usable)}.")
        array = np.atleast_2d(usable[name])
        parts.append(array if array.shape[0] >= array.shape[1] else array.T)
    if len({len(part) for part in parts}) > 1:
        raise MyocueError(f"{', '.join(chosen)} in {path} differ in length. Choose variables of one length.")
    return np.hstack(parts)


def _stated_rate(variables: Variables) -> float | None:
    rates = {
        float(array.item())
        for name, array in variables.items()
        if _RATE_NAME.fullmatch(_leaf(name)) and array.size == 1 and array.dtype.kind != "U"
    }
    return rates.pop() if len(rates) == 1 else None


def _labels(path: Path, variables: Variables, samples: int, options: Options) -> NDArray[Any] | None:
    if options.unlabelled:
        return None
    ranked = sorted((rank, name) for name in variables if (rank := label_rank(_leaf(name))) is not None)
    name = options.labels or (ranked[0][1] if ranked else None)
    if name is None:
        return None
    if name not in variables:
        raise MyocueError(f"{path} has no variable {name!r}. Choose --labels from {_listing(variables)}.")
    labels = variables[name]
    if labels.shape != (samples,):
        raise MyocueError(
            f"{path}: {name} has {labels.size} values for {samples} samples. "
            "Name a variable with one label a sample with --labels NAME, or use --labels none."
        )
    return labels
