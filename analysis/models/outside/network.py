"""An ONNX model, checked and run. It is a graph of standard operators, so loading it runs no one's code."""

import os
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from myocue.analysis.models.classifiers import softmax
from myocue.analysis.signal.features import Floats
from myocue.core.errors import MyocueError
from myocue.core.text.installing import how_to_install

LARGEST_BYTES = 200_000_000
_DOMAINS = {"", "ai.onnx", "ai.onnx.ml"}  # some operators of other domains open files
_TYPES = {"tensor(float)": np.float32, "tensor(double)": np.float64, "tensor(float16)": np.float16}
_BATCH = 256


def onnx_library(name: str) -> ModuleType:
    # ONNX Runtime reports its use to its maker unless this is set before it loads.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    try:
        return import_module(name)
    except ImportError as error:
        raise MyocueError(
            f"Saving or running an outside model needs {name}, which is not installed. "
            f"{how_to_install('onnx')}"
        ) from error


def check_size(name: str, size: int) -> None:
    if size > LARGEST_BYTES:
        raise MyocueError(
            f"{name} takes {size / 1e6:,.0f} MB as ONNX, and the limit is {LARGEST_BYTES / 1e6:.0f} MB. "
            "Use a smaller model."
        )


class Network:
    """Called with rows, it gives rows × outputs: the probabilities of `classes`, or values if there are none.

    `shape` is that of its input, with None for a dimension of any size. `name` is for messages.
    """

    def __init__(self, content: bytes, name: str, classes: int = 0) -> None:
        check_size(name, len(content))
        self.content, self._name, self._classes = content, name, classes
        runtime = onnx_library("onnxruntime")
        runtime.disable_telemetry_events()
        options = runtime.SessionOptions()
        options.intra_op_num_threads = 1  # leaves the other cores to a recording
        options.log_severity_level = 4
        try:
            _check_self_contained(onnx_library("onnx").load_model_from_string(content), name)
            self._session = runtime.InferenceSession(content, options, ["CPUExecutionProvider"])
        except MyocueError:
            raise
        except Exception as error:
            raise MyocueError(
                f"{name} is not an ONNX model that can be run ({str(error)[:200]}). Export it again."
            ) from error
        inputs = self._session.get_inputs()
        if len(inputs) != 1 or inputs[0].type not in _TYPES or len(inputs[0].shape) < 2:
            found = ", ".join(f"{one.type} {one.shape}" for one in inputs) or "nothing"
            raise MyocueError(
                f"{name} takes {found}. Export it with one input: a batch of windows, as floats."
            )
        self._input, self._type = inputs[0].name, _TYPES[inputs[0].type]
        self.shape = tuple(size if isinstance(size, int) else None for size in inputs[0].shape)

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self.content, self._name, self._classes)

    def __call__(self, rows: Floats) -> Floats:
        size = self.shape[0] or _BATCH
        return np.concatenate([self._run(rows[k : k + size]) for k in range(0, len(rows), size)])

    def _run(self, rows: Floats) -> Floats:
        batch = np.resize(rows, (self.shape[0] or len(rows), *rows.shape[1:]))
        try:
            with np.errstate(over="ignore"):
                outputs = self._session.run(None, {self._input: batch.astype(self._type)})
            tables = [_table(output).reshape(len(batch), -1)[: len(rows)] for output in outputs]
        except Exception as error:
            raise MyocueError(
                f"{self._name} failed on an input of shape {batch.shape} ({str(error)[:200]}). "
                "Check its window, its features and the number of channels."
            ) from error
        return self._probabilities(tables) if self._classes else tables[0].astype(float)

    def _probabilities(self, tables: list[np.ndarray]) -> Floats:
        """From probabilities, logits or the number of a class. A row that is not finite stays so."""
        for table in tables:
            if table.dtype.kind == "f" and table.shape[1] == self._classes:
                scores = table.astype(float)
                with np.errstate(invalid="ignore"):
                    shares = (scores.min(axis=1) > -1e-4) & (np.abs(scores.sum(axis=1) - 1) < 1e-2)
                    return np.where(shares[:, None], scores, softmax(scores))
        named = tables[0]
        if len(tables) == 1 and named.dtype.kind == "i" and np.isin(named, range(self._classes)).all():
            return np.eye(self._classes)[named[:, 0]]
        raise MyocueError(
            f"{self._name} gives {max(table.shape[1] for table in tables)} values for a window, but there "
            f"are {self._classes} labels. Name each of its outputs, in order."
        )


def _table(output: Any) -> np.ndarray:
    """skl2onnx gives probabilities as a dictionary for each row, in the order of the sorted classes."""
    if isinstance(output, list) and isinstance(output[0], dict):
        return np.array([[row[key] for key in sorted(row)] for row in output])
    return np.asarray(output)


def _check_self_contained(model: Any, name: str) -> None:
    own = {(function.domain, function.name) for function in model.functions}
    for part in _parts(model):
        kind = part.DESCRIPTOR.name
        if kind == "TensorProto" and (part.external_data or part.data_location):
            raise MyocueError(
                f"{name} points at other files for its weights, and Myocue opens none for it. Export it as "
                "one file; in PyTorch, with external_data=False."
            )
        if kind == "NodeProto" and part.domain not in _DOMAINS and (part.domain, part.op_type) not in own:
            raise MyocueError(
                f"{name} uses the operator {part.op_type[:50]} of {part.domain[:50]}, which is not standard "
                "ONNX. Export it with standard operators alone."
            )


def _parts(message: Any) -> Iterator[Any]:
    """Every message within a protocol buffer, so that subgraphs, functions and attributes are seen too."""
    yield message
    for field, value in message.ListFields():
        if field.message_type:
            for part in [value] if hasattr(value, "ListFields") else value:
                yield from _parts(part)
