"""What a session offers a Python user. The work is done in higher layers, which are named as text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Literal, Self

from numpy.typing import ArrayLike

from myocue.core.errors import MyocueError
from myocue.core.python.arguments import checked
from myocue.core.python.display import Displayed
from myocue.core.text.wording import counted, listed, natural

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SessionMethods(Displayed):
    @classmethod
    @checked
    def from_array(
        cls,
        data: ArrayLike,
        rate_hz: float,
        labels: Any = None,
        channels: Sequence[str | int] | None = None,
        unit: str = "counts",
        *,
        kind: Literal["raw", "envelope"] = "raw",
        subject: str = "",
        streams: Mapping[str, ArrayLike] | None = None,
    ) -> Self:
        """Make a session of a copy of an array. Its `meta.notes` say what was assumed.

        Parameters
        ----------
        data : array, samples × channels
            NaN is a lost sample. Trials × channels × samples are laid end to end, with a label for each.
        rate_hz : float
            The sampling rate.
        labels : array or table, optional
            A label for each sample: each run of one is a trial, and 0, "", "rest" and NaN are rest. Or a
            table of trials, as a DataFrame or as rows of `label`, `start_s` and `stop_s`.
        channels : list of str, optional
            Their names.
        unit : str
            Such as "uV", "mV" or "V".
        kind : {"raw", "envelope"}
            Envelopes are never filtered.
        subject : str
            The subject's code, which `by="subject"` needs.
        streams : dict, optional
            Other signals of the same length, by name, such as "force" or "angles" for regression.

        Returns
        -------
        Session
        """
        make = resolve_name("myocue.storage.interchange.arrays:from_array")
        return make(data, rate_hz, labels, channels, unit, kind, subject, streams or {})

    @classmethod
    @checked
    def from_dataframe(cls, table: Any, rate_hz: float | None = None, **options: Any) -> Self:
        """Make a session of a pandas DataFrame, whose columns are read as those of a CSV file are.

        Parameters
        ----------
        table : DataFrame
            A row for each sample.
        rate_hz : float, optional
            By default it follows from a column or an index of times.
        **options
            Those of `import_recording`, such as `channels`, `unit`, `kind` and `subject`. `labels` is a
            column's name, or as for `from_array`.

        Returns
        -------
        Session
        """
        return resolve_name("myocue.storage.interchange.frames:from_dataframe")(table, rate_hz, options)

    @classmethod
    @checked
    def from_mne(cls, raw: Any, **options: Any) -> Self:
        """Make a session of an MNE `Raw`. Annotations that last are trials, and BAD ones reject trials.

        Parameters
        ----------
        raw : mne.io.Raw
            Its EMG channels are used or, if it has none, its EEG channels.
        **options
            Those of `import_recording`, such as `channels`, `labels`, `kind` and `subject`.

        Returns
        -------
        Session
        """
        return resolve_name("myocue.storage.interchange.mne_raw:from_mne")(raw, options)

    @classmethod
    def _converted(cls, value: object) -> object:
        """For `checked`: a DataFrame or a `Raw` serves wherever a session does."""
        names = {kind.__name__ for kind in type(value).__mro__}
        if not names & {"BaseRaw", "DataFrame"}:
            return value
        convert = cls.from_mne if "BaseRaw" in names else cls.from_dataframe
        try:
            return convert(value)
        except MyocueError as error:
            raise MyocueError(f"{error} Options go to Session.{convert.__name__}.") from error

    def to_dataframe(self) -> Any:
        """The EMG as a pandas DataFrame, in its unit.

        Returns
        -------
        DataFrame
            Indexed by `time_s`, with a column for each channel and NaN where it was lost. `label` and
            `trial` (from 1) mark the kept trials. `attrs` holds the rate, unit and kind.
        """
        return resolve_name("myocue.storage.interchange.frames:to_dataframe")(self)

    def to_mne(self) -> Any:
        """The EMG as an MNE `Raw`, in volts if its unit is a voltage.

        Returns
        -------
        mne.io.RawArray
            Trials and events are annotations. Rejected trials and lost samples are marked BAD.
        """
        return resolve_name("myocue.storage.interchange.mne_raw:to_mne")(self)

    @checked
    def plot(
        self, start_s: float = 0.0, stop_s: float | None = None, channels: Sequence[int | str] | None = None
    ) -> "Figure":
        """Draw the EMG as it was recorded, with its trials.

        Parameters
        ----------
        start_s, stop_s : float, optional
            The time to show. All of it by default.
        channels : list of int or str, optional
            By index from 0 or by name. The first 16 by default.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return resolve_name("myocue.analysis.findings.traces:plot_session")(self, start_s, stop_s, channels)

    def __len__(self: Any) -> int:
        """The samples of the EMG."""
        return self.emg.samples

    def __getstate__(self) -> dict[str, Any]:
        """A pickled session holds its samples, and so has no file to close."""
        return vars(self) | {"close": nothing_to_close}

    def _brief(self: Any) -> list[str]:
        name = self.path.name if self.path else self.meta.subject
        if "emg" not in self.streams:
            return [name, "no EMG"]
        info = self.emg.info
        return [
            name,
            f"{counted(len(info.channels), 'channel')} at {info.rate_hz:g} Hz in {info.unit}",
            f"{self.emg.duration_s:.1f} s",
            counted(len(self.trials), "trial"),
            "simulated" if self.meta.simulated else "",
        ]

    def _facts(self: Any) -> dict[str, str]:
        counts = Counter(trial.label for trial in self.kept_trials)
        names = self.emg.info.channels
        return {
            "Subject": self.meta.subject,
            "Channels": listed(names),
            "Marked bad": listed([names[k] for k in self.emg.bad_channels]),
            "Kept trials": listed([f"{label} × {counts[label]}" for label in sorted(counts, key=natural)]),
            "Other streams": listed([name for name in self.streams if name != "emg"]),
            "Notes": self.meta.notes[:2000],
        }


def nothing_to_close() -> None:
    pass
