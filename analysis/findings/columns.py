"""The columns that several analyses show."""

from myocue.analysis.findings.cells import TWO_DECIMALS, Column, share

SESSION = Column("session", "Session")
SUBJECT = Column("subject", "Subject")
SUBJECTS = Column("subjects", "Subjects")
MOVEMENT = Column("movement", "Movement")
LABEL = Column("label", "Movement")
MUSCLE = Column("muscle", "Muscle")
CHANNEL = Column("channel", "Channel")
TRIAL = Column("trial", "Trial")
TRIALS = Column("trials", "Trials")
CLASSIFIER = Column(
    "classifier", "Classifier", words=tuple((key, key.upper()) for key in ("lda", "mlr", "nlr", "svm", "ann"))
)

CHANCE = share("chance", "Chance")
INTERVAL = (share("95%_low", "95% CI from"), share("95%_high", "95% CI to"))
SCORE = (share("accuracy", "Accuracy"), *INTERVAL)
MISSED = Column("missed", "Trials with no decision")
DELAY = Column("delay_ms", "Delay", "ms")
MEAN_R2 = (SUBJECTS, Column("mean_r2", "Mean R²", "", TWO_DECIMALS), Column("sd_r2", "SD", "", TWO_DECIMALS))
CLEAN = share("clean_share", "Clean trials")
LIVE = (
    CLEAN,
    Column("wrong_commands_per_trial", "Wrong commands", "per trial"),
    Column("command_delay_ms", "Command delay", "ms"),
    Column("false_commands_per_rest_minute", "False commands at rest", "per min"),
)


def mean_score(measure: str = "accuracy", title: str = "Mean accuracy") -> tuple[Column, ...]:
    """For a score over subjects, beside chance."""
    return SUBJECTS, share(f"mean_{measure}", title), share(f"sd_{measure}", "SD"), *INTERVAL, CHANCE
