import json
import os
import signal
import subprocess
import sys
import time

import pytest
from cases import REFERENCE

from vaxsurge import api
from vaxsurge.cli import main

TABLE = str(REFERENCE / "long_beach.csv")
COMMAND = [sys.executable, "-m", "vaxsurge"]


def test_the_demo_prints_the_plan_and_its_proof(capsys):
    assert main(["demo"]) == 0
    out = " ".join(capsys.readouterr().out.split())
    for words in ("1,805", "8,460 deaths", "sharing by population", "proven optimal"):
        assert words in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plan", TABLE, "--staff", "-5"], "--staff is '-5'"),
        (["plan", TABLE, "--staff", "nan"], "--staff is 'nan'"),
        (["plan", TABLE, "--staf", "5"], "Did you mean '--staff'"),
        (["plan", TABLE, "--staff", "5", "--staff", "6"], "more than once"),
        (["plan", TABLE, "--staff", "5", "--every", "3"], "use it with: schedule"),
        (["plan", "absent.csv", "--staff", "5"], "no file absent.csv"),
        (["plan", TABLE, "--staff", "5", "-o", "plan.doc"], "plan.doc"),
        (["plna", TABLE], "Did you mean 'plan'"),
        (["plan"], "FILE"),
        (["need", TABLE], "--max-days"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(words, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main([*words, "--json", "-o", "plan.csv"]) == 2
    out, err = capsys.readouterr()
    assert (out, list(tmp_path.iterdir())) == ("", [])
    assert message in err


def test_a_saved_plan_reruns_and_flags_override_it(capsys, tmp_path):
    saved = str(tmp_path / "plan.json")

    def run(*words):
        assert main([*words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    first = run("plan", TABLE, "--staff", "5000", "--max-days", "55", "-o", saved)
    assert run("plan", saved) == first
    assert run("plan", saved, "--unset", "max-days")["total_deaths"] == pytest.approx(
        8460.2, rel=1e-3
    )
    assert run("need", saved, "--max-days", "10")["staff_needed"] == 25_239
    assert main(["plan", saved, "-o", saved]) == 2


def test_ctrl_c_ends_cleanly(capsys, monkeypatch):
    def interrupted(**options):
        raise KeyboardInterrupt

    monkeypatch.setattr(api, "demo", interrupted)
    assert main(["demo"]) == 130
    assert capsys.readouterr().err == "vaxsurge: stopped.\n"


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
def test_ctrl_c_twice_stops_a_sweep_and_keeps_its_progress(tmp_path):
    words = ["sweep", TABLE, "--staff", "5000", "--vary", "r0=2:6:9000", "--workers", "2"]
    with subprocess.Popen(
        [*COMMAND, *words],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A background job inherits deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        while run.poll() is None and not any(
            b'"case"' in each.read_bytes() for each in tmp_path.iterdir()
        ):
            time.sleep(0.05)
        for _ in range(2):
            os.killpg(run.pid, signal.SIGINT)
        try:
            assert b"vaxsurge: stopped." in run.communicate(timeout=120)[1]
        finally:
            run.kill()
    assert len(list(tmp_path.glob("vaxsurge-sweep-*.jsonl"))) == 1


def test_a_closed_pipe_ends_cleanly():
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([*COMMAND, "demo"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")


def test_a_console_that_cannot_print_a_name(tmp_path):
    (table := tmp_path / "t.csv").write_text(
        "destination,population,infected\n東京,90000,3\n", "utf-8"
    )
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    run = subprocess.run(
        [*COMMAND, "plan", table, "--staff", "9"], capture_output=True, env=environment
    )
    assert (run.returncode, run.stderr) == (0, b"")
    assert b"\n?? " in run.stdout


def test_the_main_job_loads_no_heavy_library():
    heavy = "scipy", "pandas", "jinja2", "vl_convert", "xlsxwriter", "rich"
    script = f"""
import sys, vaxsurge.cli
vaxsurge.cli.main(["demo", "--attack-rate", "beta:2,3"])
sys.exit(str(set({heavy}) & set(sys.modules)))"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b"set()\n"


def test_a_real_flight_file(real_data, capsys):
    flights = str(real_data / "t100d_segment_2025_CA.csv")
    assert (
        main(
            [
                "plan",
                flights,
                "--origin",
                "LGB",
                "--attack-rate",
                "0.4",
                "--staff",
                "20000",
                "--json",
            ]
        )
        == 0
    )
    plan = json.loads(capsys.readouterr().out)
    assert sum(row["staff"] for row in plan["destinations"]) == 20_000
    assert max(plan["destinations"], key=lambda row: row["staff"])["id"] == "31080"
    assert plan["objective"]["status"] == "optimal"
