"""The columns of the tables on activation sequences."""

from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column, share

# The paper's names for its three methods, by the names of their models
TITLES = {"sequence": "Sequence", "ets": "ETS", "ess": "ESS"}
FIRST_PEAK = "ess's first peak"  # what is timed in place of that model's decision
TIMED_TITLES = TITLES | {FIRST_PEAK: "ESS's first peak"}
INPUT = Column("input", "Input", words=tuple(TITLES.items()))
MEASURE = Column("measure", "Measure")
_METHOD = Column("method", "Method", words=tuple(TITLES.items()))
METHODS = (
    _METHOD,
    columns.CLASSIFIER,
    *columns.SCORE,
    columns.DELAY,
    Column("delay_sd_ms", "SD", "ms"),
    Column("first_peak_ms", "First peak", "ms"),
    Column("first_peak_sd_ms", "SD", "ms"),
    columns.MISSED,
)
MEANS = (
    _METHOD,
    *columns.mean_score(),
    Column("mean_delay_ms", "Delay", "ms"),
    Column("sd_delay_ms", "SD", "ms"),
    Column("mean_first_peak_ms", "First peak", "ms"),
    Column("sd_first_peak_ms", "SD", "ms"),
)
ACTIVATIONS = (
    Column("steps", "Steps"),
    columns.MOVEMENT,
    Column("commonest_order", "Commonest order"),
    share("its_share", "Trials in that order"),
    Column("active_channels", "Active channels"),
    *(Column(f"{place}_ms", place.capitalize(), "ms") for place in ("first", "second", "third")),
)
