"""The model file: HDF5 with settings and plain arrays, described in docs/file-formats.md."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from myocue import __version__
from myocue.analysis.models.history import Adaptation
from myocue.analysis.models.identity import ModelIdentity
from myocue.analysis.models.judgement import Judgement
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.models.registry import MODELS, OUTSIDE, find_model, parse_settings
from myocue.analysis.signal.features import Arrays
from myocue.core.errors import MyocueError
from myocue.core.options import worded
from myocue.core.session import StreamInfo
from myocue.storage.files import create_hdf5, open_hdf5, read_small

FORMAT = "myocue-model"
VERSION = 3  # 2 added `gains`, and 3 arrays of bytes. A model is written in the lowest that holds it
_JSON_ATTRIBUTES = ("settings", "signal", "channels", "labels", "trained_on", "simulated")
_BYTES = "onnx"  # the one array that is not of floats
_LARGEST_ARRAY = 1 << 28  # values
_PACKED_FROM = 1000  # values
_PACKING: dict[str, Any] = {"compression": "gzip", "shuffle": True}


def save_model(pipeline: Pipeline, path: str | Path, *, force: bool = False) -> None:
    """Write a trained model to a file.

    Parameters
    ----------
    pipeline : Pipeline
        One made of an estimator is stored as ONNX. It is refused if it cannot be converted, if it would then
        decide otherwise, or if it uses your own feature functions.
    path : path
    force : bool
        Replace an existing file.
    """
    texts = _texts(pipeline)
    arrays = pipeline.fitted.stored_arrays()
    version = 3 if _BYTES in arrays else 2 if pipeline.gains else 1
    with create_hdf5(Path(path), FORMAT, version, force=force) as file:
        file.attrs.update(texts, program_version=__version__, sha256=_digest(texts, arrays))
        file.attrs["protocol_text"] = json.dumps(pipeline.protocol_text)
        file.attrs["notes"] = json.dumps(pipeline.notes)
        file.attrs["subjects"] = json.dumps(pipeline.subjects)
        file.attrs["controls"] = json.dumps(dict(pipeline.controls))
        if pipeline.judgement:
            file.attrs["judgement"] = json.dumps(pipeline.judgement.to_json())
        for name, array in arrays.items():
            packing: dict[str, Any] = {"compression": "gzip"} if name == _BYTES else {}
            file.create_dataset(f"arrays/{name}", data=_stored(name, array), **packing)
        if len(pipeline.trained_signal):
            file.create_dataset("trained_signal", data=pipeline.trained_signal, **_PACKING)
        if pipeline.summary:
            history = json.dumps([asdict(entry) for entry in pipeline.history])
            summary = file.create_group("summary")
            summary.attrs.update(history=history, sha256=_digest({"history": history}, pipeline.summary))
            for name, array in pipeline.summary.items():
                packing = _PACKING if np.size(array) > _PACKED_FROM else {}
                summary.create_dataset(name, data=np.asarray(array, np.float64), **packing)


def load_model(path: str | Path) -> Pipeline:
    """Read a model that `save_model` or a command wrote. Nothing in the file is run as Python.

    Parameters
    ----------
    path : path

    Returns
    -------
    Pipeline
    """
    path = Path(path)
    fix = worded(
        command="Give a file made by myocue train, before the sessions.", window="Choose a trained model."
    )
    with open_hdf5(path, FORMAT, VERSION, fix) as file:
        try:
            texts = {key: str(file.attrs[key]) for key in ("model", *_JSON_ATTRIBUTES)}
            if "gains" in file.attrs:
                texts["gains"] = str(file.attrs["gains"])
            arrays = _checked_arrays(file["arrays"], texts, file.attrs["sha256"])
            values: dict[str, Any] = {key: json.loads(text) for key, text in texts.items() if key != "model"}
            if (summary := file.get("summary")) is not None:
                history = str(summary.attrs["history"])
                values["summary"] = _checked_arrays(summary, {"history": history}, summary.attrs["sha256"])
                values["history"] = [Adaptation.read(entry) for entry in json.loads(history)]
            if "trained_signal" in file:
                values["trained_signal"] = read_small(file, "trained_signal", 1).astype(float)
            values["protocol_text"] = str(json.loads(file.attrs.get("protocol_text", '""')))
            values["notes"] = [str(note) for note in json.loads(file.attrs.get("notes", "[]"))]
            values["subjects"] = [str(code) for code in json.loads(file.attrs.get("subjects", "[]"))]
            values["name"] = path.name
            values["controls"] = dict(json.loads(file.attrs.get("controls", "{}")))
            if "judgement" in file.attrs:
                values["judgement"] = Judgement.read(json.loads(file.attrs["judgement"]))
            signal = values.pop("signal")
            info = StreamInfo("emg", **signal | {"channels": tuple(signal["channels"])})
        except (OSError, KeyError, TypeError, ValueError, AttributeError, RuntimeError) as error:
            raise MyocueError(f"{path} is damaged ({error}). Train the model again.") from error
    if texts["model"] not in OUTSIDE and not MODELS.has(texts["model"]):
        raise MyocueError(
            f"{path} holds a {texts['model']!r} model, which needs a newer Myocue or a plug-in that is not "
            "installed. Update Myocue, or install the package that trained it."
        )
    settings = parse_settings(texts["model"], values.pop("settings"))
    return Pipeline(texts["model"], find_model(texts["model"]).model_class(settings, info, arrays), **values)


def identify(pipeline: Pipeline) -> ModelIdentity:
    """The checksum is the `sha256` of its file."""
    checksum = _digest(_texts(pipeline), pipeline.fitted.stored_arrays())
    return ModelIdentity(pipeline.model, pipeline.name, checksum, pipeline.subjects, pipeline.history)


def _texts(pipeline: Pipeline) -> dict[str, str]:
    signal = {key: getattr(pipeline.info, key) for key in ("rate_hz", "channels", "unit", "kind")}
    signal["rate_hz"] = float(pipeline.info.rate_hz)
    values = vars(pipeline) | {"settings": pipeline.settings, "signal": signal}
    texts = {"model": pipeline.model} | {key: json.dumps(values[key]) for key in _JSON_ATTRIBUTES}
    if pipeline.gains:
        texts["gains"] = json.dumps(pipeline.gains)
    return texts


def _checked_arrays(group: Any, texts: dict[str, str], sha256: str) -> Arrays:
    if any(data.size > _LARGEST_ARRAY for data in list(group.values())):
        raise ValueError("an array is impossibly large")
    arrays = {name: _stored(name, data[()]) for name, data in list(group.items())}
    if sha256 != _digest(texts, arrays):
        raise ValueError("its checksum is wrong")
    return arrays


def _stored(name: str, array: Any) -> np.ndarray:
    return np.asarray(array, np.uint8 if name == _BYTES else "<f8")


def _digest(texts: dict[str, str], arrays: Arrays) -> str:
    """HDF5 does not notice a changed number, and a model with one would still give answers."""
    digest = hashlib.sha256(json.dumps(texts, sort_keys=True).encode())
    for name in sorted(arrays):
        digest.update(f"{name}{np.shape(arrays[name])}".encode() + _stored(name, arrays[name]).tobytes())
    return digest.hexdigest()
