"""The methods paragraphs of the grid maps and the joint angles."""

from collections.abc import Sequence

from myocue.analysis.findings.prose import NEW_PARAGRAPH, Sentence, say
from myocue.analysis.maps import cycles, joints, regressors
from myocue.analysis.maps.areas import ACTIVE_SHARE
from myocue.analysis.maps.compare import SIMILAR
from myocue.analysis.maps.electrodes import Choice
from myocue.analysis.maps.grid import ENOUGH_VAF, MAX_MODULES, GridOptions, Maps, Prepared
from myocue.analysis.signal.filters import Filter, gazzoni_filter
from myocue.analysis.signal.reading.rectified import CUTOFF_HZ
from myocue.analysis.studies.model_prose import sampling_prose
from myocue.core.session import StreamInfo


def envelope_prose(info: StreamInfo, prepared: Prepared, options: GridOptions) -> list[Sentence]:
    said = [
        say("The analysis followed Gazzoni et al. 2014 (doi:10.1371/journal.pone.0109943)."),
        sampling_prose(info),
    ]
    layout = prepared.layout
    raw = info.kind == "raw"
    if layout.kind == "grid":
        said.append(
            say(
                "The electrodes lay in {columns:#column}{around} and {rows:#row}{apart}.",
                columns=layout.columns,
                around=" around the limb" if layout.wraps else "",
                rows=layout.rows,
                apart=f", {layout.spacing_mm:g} mm apart" if layout.spacing_mm else "",
            )
        )
    if raw:
        done = gazzoni_filter(info.rate_hz, prepared.mains_hz).in_words
        said.append(say("The signal was {done}, and was rectified.", done=done))
    said.append(
        say(
            "Envelopes were obtained by downsampling to {rate:.3g} Hz by block means, and were {done}.",
            rate=prepared.rectified.rate_hz,
            done=Filter(prepared.rectified.rate_hz, high_hz=CUTOFF_HZ).in_words,
        )
    )
    rule = "were flat"
    if options.bad is not None:
        rule = "were marked bad"
    elif raw and layout.kind == "grid":
        rule += (
            ", or whose power below 12 Hz, at the mains frequency or in the EMG band differed from their "
            "neighbours' by more than both 5 robust SDs and 6 dB,"
        )
    return [
        *said,
        say("Channels that {rule} were excluded (n = {count}).", rule=rule, count=len(prepared.bad)),
    ]


def map_prose(maps: Maps, choice: Choice | None) -> list[Sentence]:
    options = maps.options
    said = [
        NEW_PARAGRAPH,
        _cycles([task.from_angle for task in maps.tasks]),
        say(
            "Each cycle was resampled to {points} points, and {which} kept cycles of each of "
            "{tasks:#movement} were averaged ({counts:#cycle} per movement).",
            points=cycles.POINTS,
            which="all" if options.repetitions == "all" else f"the {options.repetitions}",
            tasks=len(maps.tasks),
            counts=[len(task.spans) for task in maps.tasks],
        ),
    ]
    if any(task.joint is not None for task in maps.tasks):
        said.append(
            say(
                "Cycles whose range of motion differed from the median by more than both 3.5 robust SDs and "
                "15% were excluded (n = {count}).",
                count=sum(task.dropped for task in maps.tasks),
            )
        )
    if options.modules:
        rule = "a number fixed in advance"
    elif maps.vaf >= ENOUGH_VAF:
        rule = f"the fewest that reached a VAF of {ENOUGH_VAF:.0%}"
    else:
        rule = f"the largest set, because none reached a VAF of {ENOUGH_VAF:.0%}"
    said += [
        say(
            "The mean envelopes of all movements and channels were decomposed into 1 to {most} modules by "
            "non-negative matrix factorisation, keeping the best of {restarts:#random start} (seed {seed}).",
            most=MAX_MODULES,
            restarts=options.restarts,
            seed=str(options.seed),
        ),
        say(
            "The variation accounted for (VAF) was 1 − SSE/SST, with SST the uncentred sum of squares. "
            "The analysis used {modules:#module} ({rule}), with a VAF of {vaf:.1%}.",
            modules=len(maps.modules),
            rule=rule,
            vaf=maps.vaf,
        ),
        say(
            "Modules of successive sets were considered similar where Pearson's r exceeded {least}.",
            least=SIMILAR,
        ),
        say(
            "Each map of weights was segmented by the watershed algorithm. An area of activity comprised the "
            "electrodes with at least {share:.0%} of their basin's peak, and basins whose peak was below "
            "half of the map's maximum were discarded.",
            share=ACTIVE_SHARE,
        ),
        say(
            "Overlap was the number of electrodes that two areas shared, as a fraction of the smaller and of "
            "the larger area. Distance was measured between their barycentres."
        ),
    ]
    if choice:
        said.append(
            say(
                "A subset of {count:#electrode} was chosen by forward selection on the Bhattacharyya bound. "
                "Its accuracy was that of linear discriminant analysis in cross-validation by trial (up to 5 "
                "folds), with the selection repeated within each fold.",
                count=len(choice.channels),
            )
        )
    return said


def joint_prose(found: joints.Joints, seed: int) -> list[Sentence]:
    inputs = "the envelopes of the first row of electrodes (ring)"
    if "network-barycentre" in found.estimated:
        inputs += f", or of up to {joints.MOST_BARYCENTRES} at the barycentres of the training cycles' areas"
    return [
        NEW_PARAGRAPH,
        _cycles(found.from_angle),
        say(
            "One model was fitted for each of {joints:#joint} (those that a movement moved most), over all "
            "{cycles} cycles of {tasks:#movement} and up to {margin} s of rest on each side, at {points} "
            "points per cycle.",
            joints=len(found.joints),
            cycles=len(found.labels),
            tasks=len(set(found.labels)),
            margin=joints.MARGIN_S,
            points=found.measured.shape[1],
        ),
        say(
            "The lagged kernel was Gaussian kernel ridge regression (at most {landmarks} centres) on the "
            "square roots of envelopes low-passed at {cutoff} Hz, taken at {lags} lags from {first} to "
            "{last} s. Ridge regression was linear in the envelopes. The penalties of both were chosen by "
            "cross-validation within the training cycles.",
            landmarks=regressors.LANDMARKS,
            cutoff=joints.LAGGED_CUTOFF_HZ,
            lags=len(joints.LAGS_S),
            first=joints.LAGS_S[0],
            last=joints.LAGS_S[-1],
        ),
        say(
            "A network of {units} tanh units (Levenberg-Marquardt with weight decay, at most {steps} steps, "
            "seed {seed}) was given {inputs}.",
            units=regressors.HIDDEN,
            steps=regressors.STEPS,
            seed=str(seed),
            inputs=inputs,
        ),
        say(
            "Two baselines used no EMG: the mean training angle, and the mean training cycle of the same "
            "movement, which was given the movement and its timing."
        ),
        say(
            "The score was r² = 1 − SSE/SST on held-out cycles, pooled over {folds} folds by cycle and "
            "averaged over the joints.",
            folds=joints.FOLDS,
        ),
    ]


def _cycles(from_angle: Sequence[bool]) -> Sentence:
    by_angle = f"when the joint that moved most was {cycles.ONSET_DEGREES:g}° past its last extreme"
    by_trial = "at the start of its trial"
    return say("A cycle began {where}.", where=[by_angle if angle else by_trial for angle in from_angle])
