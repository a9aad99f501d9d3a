import shutil
from pathlib import Path

from myocue import edit_session, open_session
from myocue.core.session import Trial


def test_a_session_edited_before_cycles_and_artefacts_opens_and_undoes(tmp_path):
    path = shutil.copy(Path(__file__).parents[2] / "fixtures/edited-v1.h5", tmp_path)
    with edit_session(path) as editor:
        assert editor.session.trials[1].reason == "cough"
        assert [time.time_s for time in editor.session.moved_times] == [0.75]
        editor.undo()
        editor.undo()
        editor.mark_artefacts([(0, 1, 2)])
    with open_session(path) as session:
        assert session.trials == [Trial("fist", 0.5, 1.5), Trial("open", 2.0, 3.0)]
        assert session.moved_times == [] and len(session.emg.artefacts) == 1
