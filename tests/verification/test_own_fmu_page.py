"""Follows docs/own-fmu.md, with an FMU and a result that have another modeller's names."""

import json
import re
import shlex
import shutil
import zipfile
from pathlib import Path

from cosim.scenario.store import Store
from cosim.verification.traces.naming import TRAJECTORY, read_trace

PAGE = Path(__file__).parents[2] / "docs" / "own-fmu.md"
NAMES = {
    r"valve\[(\d+)\]": r"cabinet[\1].valveOpen",
    r"compressor\[(\d+)\]": r"rack.compressorOn[\1]",
    r"TAir\[(\d+)\]": r"cabinet[\1].T_air",
    "pSuction": "p_suction",
    "PCompressor": "P_el",
    "GFoodAir": "UA",
}


def make_foreign(write_csv):
    with zipfile.ZipFile("store.fmu") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    text = members["modelDescription.xml"].decode()
    for ours, theirs in NAMES.items():
        text = re.sub(f'name="{ours}"', f'name="{theirs}"', text)
    with zipfile.ZipFile("store.fmu", "w") as archive:
        for name, content in (members | {"modelDescription.xml": text}).items():
            archive.writestr(name, content)

    trace = read_trace(Path("store_res.csv"), Store(), TRAJECTORY).trace
    signals, columns = trace.signals, {}
    for i in range(10):
        columns[f"cabinet[{i + 1}].valveOpen"] = signals["valve"][:, i]
        columns[f"rack.compressorOn[{i + 1}]"] = signals["compressor"][:, i]
        columns[f"cabinet[{i + 1}].T_air"] = signals["air"][:, i] + 273.15
    columns |= {"p_suction": signals["suction"] * 1e5, "P_el": signals["power"] * 1e3}
    bench = {f"plant.{name}": values for name, values in columns.items()}
    write_csv({"time": trace.time_s, **bench}, "store_res.csv")


def test_the_pages_commands_lead_to_a_verified_comparison(cli, no_omc, write_csv, monkeypatch):
    # Drawing takes longer than all else here, and has tests of its own.
    monkeypatch.setattr("cosim.api.write_report", lambda *_: None)
    monkeypatch.setattr("cosim.verification.judging.verify_page.write_report", lambda *_: None)
    for language, block in re.findall(r"```(\w+)\n(.*?)```", PAGE.read_text(), re.DOTALL):
        if language == "toml":
            Path("store.toml").write_text(block)
            continue
        for program, *arguments in map(shlex.split, block.splitlines()):
            if program == "cp":
                shutil.copy(*arguments)
                make_foreign(write_csv)
            else:
                status, out, err = cli(*arguments)
                assert (program, status) == ("coldloop", 0), out + err

    assert "cabinet[{i}].T_air" in Path("ports.toml").read_text()
    (check,) = json.loads(Path("verified/verification.json").read_text())["checks"]
    assert (check["passed"], check["reference"]) == (True, "store_res.csv")
    assert len(check["signals"]) == 12
    assert json.loads(Path("compared/greedy/kpis.json").read_text())["complete"]
