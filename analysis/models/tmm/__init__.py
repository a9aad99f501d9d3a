"""Template making and matching."""

from dataclasses import dataclass

from myocue.analysis.models.declaration import ModelKind, ModelSettings
from myocue.core.settings import choice, number


@dataclass(frozen=True)
class TmmSettings(ModelSettings):
    approach: str = choice(
        "spatio-temporal", "What a template keeps", ("spatio-temporal", "temporal", "spatial")
    )
    variant: str = choice("pooled", "How templates are made and scored", ("pooled", "paper"))
    warp: float = number(0, "Also match movements this much faster and slower (0 to 0.5)", 0, 0.5)
    window_s: float = number(0, "Length of a template; 0 takes it from the trials", 0, 30, "s")


KIND = ModelKind(
    "Templates (TMM)",
    "Finds movements without the cues, by their shape over time and across electrodes.",
    "template matching without cues (Di Girolamo et al. 2017, doi:10.1016/j.imu.2017.10.006)",
    TmmSettings,
    model="myocue.analysis.models.tmm.model:Tmm",
    methods="myocue.analysis.models.tmm.methods:methods",
    adapter="myocue.analysis.models.tmm.adapter:TmmAdapter",
)
