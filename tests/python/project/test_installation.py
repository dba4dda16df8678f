# SPDX-License-Identifier: GPL-3.0-or-later
"""An installed copy, as a user meets it."""

import ast
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


def run(command, env, cwd="/"):
    return subprocess.run(command, env=env, cwd=cwd, capture_output=True, text=True)


def test_the_command_needs_no_search_paths(installed, plain_env):
    result = run([installed / "bin/gr_stbc", "loopback"], plain_env)
    assert result.returncode == 0, result.stderr


def test_python_loads_nothing_from_the_build(installed, installed_env):
    script = "from gnuradio import stbc; print(open('/proc/self/maps').read())"
    maps = run([sys.executable, "-c", script], installed_env).stdout.splitlines()
    ours = {line.split()[-1] for line in maps if "stbc" in line.rpartition("/")[2]}
    assert len(ours) == 2 and all(path.startswith(str(installed)) for path in ours)


def test_doctor_names_the_missing_search_paths(installed, plain_env):
    result = run([installed / "bin/gr_stbc", "doctor"], plain_env)
    assert result.returncode == 1
    assert "MISSING Python package" in result.stdout
    assert f"export PYTHONPATH={installed}/" in result.stdout
    assert f"export GRC_BLOCKS_PATH={installed}/share/" in result.stdout


def test_doctor_is_content_once_they_are_set(installed_env):
    result = run(["gr_stbc", "doctor"], installed_env)
    assert result.returncode == 0, result.stdout
    assert "loads and decodes" in result.stdout


def test_a_missing_library_is_named(install_to, tmp_path, plain_env):
    for path in install_to(tmp_path):
        if path.name.startswith("libgnuradio-stbc"):
            path.unlink()
    for command, status in ("doctor", 1), ("info", 2):
        result = run([tmp_path / "bin/gr_stbc", command], plain_env)
        assert result.returncode == status
        assert "libgnuradio-stbc.so" in result.stdout + result.stderr
        assert "Traceback" not in result.stderr


def test_uninstall_removes_ours_and_nothing_else(install_to, tmp_path, plain_env):
    prefix, manifest = tmp_path / "my préfix", tmp_path / "manifest"
    manifest.write_text("\n".join(map(str, install_to(prefix))), encoding="utf-8")
    assert run([prefix / "bin/gr_stbc", "info", "siso"], plain_env).returncode == 0
    other = prefix / "share/gnuradio/grc/blocks/other.block.yml"
    other.touch()

    script = ROOT / "cmake/uninstall.cmake"
    assert run(["cmake", f"-DMANIFEST={manifest}", "-P", script], None).returncode == 0
    left = list(prefix.rglob("*"))
    assert [path for path in left if not path.is_dir()] == [other]
    assert not [path for path in left if "stbc" in str(path.relative_to(prefix))]


def test_the_type_stubs_are_current():
    written = run([sys.executable, ROOT / "scripts/write-stubs"], None).stdout
    kept = (ROOT / "python/stbc/stbc_python.pyi").read_text()
    if "typing.SupportsInt" in written:  # pybind11 3 spells the types otherwise
        written, kept = (
            [getattr(node, "name", None) or node.arg for node in ast.walk(ast.parse(text))
             if isinstance(node, (ast.ClassDef, ast.FunctionDef, ast.arg))]
            for text in (written, kept))
    assert written == kept
