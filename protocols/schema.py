"""What a protocol file may hold, version 1."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Text = Annotated[str, Field(min_length=1, max_length=200)]
Pause = Annotated[float, Field(ge=0, le=3600)]
Length = Annotated[float, Field(ge=0.1, le=600)]
Count = Annotated[int, Field(ge=1, le=1000)]
Timing = Literal["single", "double", "maintained"]
Order = Literal["blocked", "rounds", "random"]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True)


class MontageTable(Table):
    layout: Text = "ring-8"
    rate_hz: Annotated[float, Field(ge=10, le=20_000)] = 1000.0
    kind: Literal["raw", "envelope"] = "raw"
    angles: list[str] = []
    accelerometer: bool = False
    analyses: dict[Literal["layout", "rate_hz", "kind", "angles", "accelerometer"], str] = {}


class TimingTable(Table):
    ready_s: Pause = 1.5
    rest_s: Pause = 2.0
    break_every: Annotated[int, Field(ge=0, le=10_000)] = 0
    break_s: Pause = 20.0


class PhaseTable(Table):
    name: Literal["", "train", "test"] = ""
    repetitions: Count = 5
    order: Order = "random"


class MovementTable(Table):
    label: Text
    instruction: str = ""
    group: str = ""
    timing: Timing = "single"
    poses: list[str] = []
    duration_s: Length = 2.0
    fastest_s: Length | None = None
    repetitions: Count | None = None
    effort: Annotated[float, Field(ge=0, le=1)] = 0.4
    posture: Literal["", "neutral", "prone"] = ""
    picture: str = ""
    sound: str = ""


class ProtocolTable(Table):
    format_version: Literal[1] = 1
    name: Text
    title: str = ""
    instructions: str = ""
    montage: MontageTable = MontageTable()
    timing: TimingTable = TimingTable()
    phases: Annotated[list[PhaseTable], Field(min_length=1, max_length=20)] = [PhaseTable()]
    movements: Annotated[list[MovementTable], Field(min_length=1, max_length=200)]
