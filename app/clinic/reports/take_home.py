"""The patient's own page, in their language: what they earned, their goals and their exercises."""

from matplotlib.figure import Figure

from myocue.app.clinic.exercises import rewards
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.outcome import Outcome
from myocue.app.clinic.measuring.frames import side_words
from myocue.app.clinic.measuring.sites import split_side
from myocue.app.clinic.progress import DISCLAIMER, PatientProgress
from myocue.app.clinic.reports.sheets import Sheets
from myocue.protocols.languages import words_for
from myocue.protocols.words import Words

_INDENT = 0.035


def take_home_pages(progress: PatientProgress) -> list[Figure]:
    """The exercises are the programme's, or else those of the treated side's last visit that had any."""
    patient = progress.patient
    words = words_for(None, patient.language)
    visits = [row.visit for row in progress.rows]
    outcomes = [outcome for visit in visits for outcome in visit.outcomes]
    subtitle = f"{progress.subject[:60]}, {visits[-1].when:%Y-%m-%d}"
    sheets = Sheets(words.say("Your exercises"), subtitle, progress.origin, words.say(DISCLAIMER), size=12)
    sheets.heading(words.say("So far"))
    earned = rewards.earned_words(rewards.stars(outcomes), words)
    sheets.paragraph(" ".join([words.say("Visits: {visits}.", visits=len(visits)), earned]))
    earning = "Each try that you hold earns a star, and every {stars} stars a medal."
    sheets.paragraph(words.say(earning, stars=rewards.STARS_A_MEDAL), "0.3")
    if patient.goals:
        sheets.heading(words.say("Your goals"))
        for goal in patient.goals:
            sheets.paragraph(f"{'☑' if goal.reached else '☐'} {goal.text}")
    treated = progress.reference.meta.side if progress.reference and not patient.programme else patient.side
    own = [visit.outcomes for visit in visits if visit.meta.side == treated]
    last = next(filter(None, reversed(own)), [])
    if steps := patient.programme or tuple(dict.fromkeys(outcome.exercise for outcome in last)):
        sheets.heading(words.say("What you practise"))
    for number, step in enumerate(steps, 1):
        side = side_words(split_side(step.work.name)[1] or treated, words)
        name = step.movement.said(words)
        if step.kind == "relax":
            name = f"{words.say('Relax')} ({name.lower()})"
        sheets.paragraph(f"{number}. {side} {name}", bold=True)
        for line in _about(step, [o for done in own for o in done if not o.exercise.opposes(step)], words):
            sheets.paragraph(line, indent=_INDENT)
        sheets.take(0.01)
    sheets.paragraph(words.say("Ask your clinician which of these to do at home."), "0.3")
    return sheets.pages


def _about(step: Exercise, outcomes: list[Outcome], words: Words) -> list[str]:
    how = "Hold for {hold} s, let go, and rest for {rest} s. Repeat: {tries}."
    if step.kind == "relax":
        how = "Tighten gently, let go, and stay loose for {hold} s. Repeat: {tries}."
    lines = [words.say(how, hold=f"{step.hold_s:g}", rest=f"{step.rest_s:g}", tries=step.tries)]
    if done := [outcome for outcome in outcomes if outcome.exercise.key == step.key]:
        last = done[-1]
        result = "Stopped early: {held} of {tries}" if last.stopped else "Last time: {held} of {tries}"
        lines.append(words.say(result, held=last.held, tries=len(last.attempts)) + ".")
        if best := rewards.personal_best(last.exercise, outcomes):
            lines[-1] += f" {rewards.best_words(best, words)}."
    return lines
