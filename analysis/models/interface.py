"""What a trained model offers a Python user."""

from pkgutil import resolve_name
from typing import Any

from numpy.typing import NDArray

from myocue.core.python.arguments import checked
from myocue.core.python.display import Displayed
from myocue.core.text.wording import counted, listed


class ModelInterface(Displayed):
    @checked
    def predict(self, data: Any) -> NDArray[Any]:
        """Decide on each trial or, where there are none, at each sample.

        Parameters
        ----------
        data : Session, path, Trials, or array of samples × channels
            An array is unfiltered, at the rate and in the unit of `info`.

        Returns
        -------
        array
            A label for each kept trial, or the live output at each sample. "" is no decision, or rest.
            A regression always gives samples × targets.
        """
        return resolve_name("myocue.analysis.predicting:predict")(self, data)

    def _brief(self: Any) -> list[str]:
        return [
            self.settings.get("estimator", self.model).partition("(")[0],
            counted(len(self.labels), "target" if "target" in self.settings else "movement"),
            f"{counted(len(self.channels), 'channel')} at {self.info.rate_hz:g} Hz",
            self.verdict or "not judged",
            "simulated" * self.simulated,
        ]

    def _facts(self: Any) -> dict[str, str]:
        return {
            "Labels": listed(self.labels),
            "Settings": ", ".join(f"{key}={value}" for key, value in self.settings.items() if value != ""),
            "Verdict": "\n".join(self.judgement.lines()) if self.judgement else "",
            "Notes": "\n".join(self.notes),
        }
