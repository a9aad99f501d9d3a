import base64
import hashlib
import json
import re
import shlex
import shutil
import subprocess
import time
from contextlib import suppress
from dataclasses import replace

import psutil
import pytest
from bursts import burst_session

from myocue.analysis.studies.registry import Options
from myocue.app.work import model_jobs
from myocue.app.work.cohorts import cohort, parallel
from myocue.app.work.jobs import Job
from myocue.app.work.reports import reporting
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata
from myocue.storage.session_file import save_session

NASTY = "a<script>=1+1 $x^$"


@pytest.fixture
def study(tmp_path):
    (folder := tmp_path / "my study").mkdir()
    for k in range(2):
        session = burst_session((NASTY, "b"), 3, seed=k)
        session.trials[0] = replace(session.trials[0], rejected=True, reason="<b>coughed</b>")
        save_session(replace(session, meta=Metadata(f"S{k}", simulated=True)), folder / f"s{k}.h5")
    return folder


def test_a_bad_file_is_reported_and_finished_sessions_are_not_computed_again(study, myocue, monkeypatch):
    (study / "broken.h5").write_bytes((study / "s0.h5").read_bytes()[:5000])
    done = myocue("cohort", "evaluate", study, "--jobs", 2, "--json", ok=False)
    first = json.loads(done.stdout)
    assert [summary["accuracy"] for summary in first["sessions"]] == [1, 1]
    assert "broken.h5" in first["failed"][0] and "left out" in done.stderr and "sessions done" in done.stderr
    started = []
    real_job = parallel.Job
    monkeypatch.setattr(parallel, "Job", lambda *args: started.append(args[2]) or real_job(*args))
    assert cohort.run_analysis("evaluate", [study], Options(draw=False)).summary == first
    assert started == []
    myocue("edit", study / "s1.h5", "--reject", 2)
    again = cohort.run_analysis("evaluate", [study], Options(draw=False))
    assert started == [[study / "s1.h5"]] and len(again.summary["sessions"][1]["trials"]) == 4


def test_a_loopback_cluster_gives_the_same_results(study):
    distributed = pytest.importorskip("distributed")
    options = Options("ets", draw=False)
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        remote = cohort.run_analysis("evaluate", [study], options, scheduler=cluster.scheduler_address)
        assert any("on_worker" in name for name in cluster.scheduler.task_prefixes)
    assert remote.summary["sessions"] == [
        cohort.analyse("evaluate", [path], options).summary for path in sorted(study.glob("*.h5"))
    ]


def test_a_report_is_one_file_whose_command_repeats_it(study, myocue, tmp_path):
    ranked = json.loads(
        myocue(
            "compare", study / "s0.h5", "--seed", 3, "--folds", 2, "--report", "r.html", "-o", "out", "--json"
        ).stdout
    )
    accuracies = [row["accuracy"] for row in ranked["models"]]
    assert len(accuracies) == 7 and accuracies == sorted(accuracies, reverse=True) and ranked["chance"] == 0.6
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page and "&lt;b&gt;coughed" in page
    (figure,) = re.findall(r'src="(.*?)"', page)
    assert (
        base64.b64decode(figure.removeprefix("data:image/svg+xml;base64,"))
        == (tmp_path / "out/ranking.svg").read_bytes()
    )
    digest = hashlib.sha256((study / "s0.h5").read_bytes()).hexdigest()
    for words in (
        digest,
        "Seed 3",
        "high-passed at 20 Hz",
        "2-fold",
        "(simulated)",
        "5 of 6 trials are kept",
        "numpy",
    ):
        assert words in page
    command = shlex.split(re.search(r"<pre>(myocue .*?)</pre>", page)[1].replace("&#39;", "'"))
    assert command[2] == "s0.h5" and str(tmp_path) not in page
    assert json.loads(myocue(command[1], study / command[2], *command[3:], "--json").stdout) == ranked


def test_a_models_report_as_pdf_with_no_display(study, myocue, tmp_path, monkeypatch):
    model_jobs.train([study / "s0.h5"], "tmm", {"mains": "50"}, tmp_path / "m.h5")
    for name in ("QT_QPA_PLATFORM", "DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    myocue("report", "m.h5", study / "s1.h5", "-o", "m.pdf")
    assert (tmp_path / "m.pdf").read_bytes().count(b"/Subtype /Image") >= 3
    if shutil.which("pdftotext"):
        text = " ".join(subprocess.check_output(["pdftotext", tmp_path / "m.pdf", "-"], text=True).split())
        assert "Accuracy 100.0%: 5 of 5" in text and "notches at 50 Hz" in text and NASTY in text


def test_what_is_refused_before_any_work(study, tmp_path):
    (tmp_path / "mine.html").write_text("mine")
    for output, words in (("mine.html", "--force"), ("r.docx", "HTML or PDF")):
        with pytest.raises(MyocueError, match=words):
            reporting.report([study], "quality", Options(), tmp_path / output)
    with pytest.raises(MyocueError, match="holds no sessions"):
        cohort.run_analysis("quality", [tmp_path], Options())


def test_a_cohort_runs_inside_a_job_and_ends_with_it(study):
    job = Job("myocue.app.work.cohorts.cohort:run_analysis", "sequences", [study], Options(), 2, "", False)
    while job.fraction == 0:
        assert job.wait(0.05) == "running"
    workers = psutil.Process(job.pid).children()
    job.cancel()
    assert job.wait() == "cancelled" and len(workers) >= 2
    for worker in workers:
        with suppress(psutil.NoSuchProcess):
            while worker.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.05)
