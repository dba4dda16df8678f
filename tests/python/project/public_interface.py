# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists what users can depend on, one fact to a line, so that additions change no line.

record_release.sh runs it as a program, with the folder of a release's source.
"""

import argparse
import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import yaml
from gnuradio import stbc
from gnuradio.stbc import simulation
from gnuradio.stbc.cli.main import COMMANDS


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("gnuradio.stbc")


def split_arguments(text):
    """At the commas that are outside brackets."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([{<") - (character in ")]}>")
        if character == "," and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def signatures(function):
    """Each overload's arguments. pybind11 gives them only in the docstring."""
    if inspect.isfunction(function):
        texts = [str(inspect.signature(function).replace(return_annotation=None))]
    else:
        texts = re.findall(r"^(?:\d+\. )?\w+(\(.*\) -> .*)", function.__doc__ or "", re.M)
    for text in texts:
        arguments = split_arguments(text[1:text.rindex(") -> ")])
        yield [re.sub(r":[^=]*", "", each, count=1).replace("= ", "=")
               for each in arguments if not re.match(r"self\b", each)]


def function_facts(name, function):
    for arguments in signatures(function):
        required = [each for each in arguments if "=" not in each and each[0] != "*"]
        yield f"{name} needs ({', '.join(required)})"
        by_keyword = False
        for place, argument in enumerate(arguments):
            by_keyword |= argument[0] == "*"
            if argument != "*":
                yield f"{name} takes {'keyword' if by_keyword else place}: {argument}"


def python_facts():
    things = {name: getattr(stbc, name) for name in dir(stbc) if name[0] != "_"}
    things.update({f"simulation.{n}": getattr(simulation, n) for n in simulation.__all__})
    for name, thing in things.items():
        if not is_ours(thing):
            continue
        if not inspect.isclass(thing):
            yield from function_facts(name, thing)
            continue
        members = {key for base in thing.__mro__ if is_ours(base) for key in vars(base)}
        for key in members:
            if key == "__init__" or key[0] != "_":
                yield f"{name}.{key}"
                if inspect.isroutine(member := getattr(thing, key)):
                    yield from function_facts(f"{name}.{key}", member)


def declarations(header):
    """The public statements of a header, each with the class or enum that it is in."""
    text = re.sub(r"/\*.*?\*/|//[^\n]*|#[^\n]*|STBC_API", "", header, flags=re.S)
    text = re.sub(r"(?:(?<== )|(?<=\w))\{[^{}]*\}", "value", text)
    scopes = [["", True]]
    for words, end in re.findall(r"(.*?)([;{}]|public:|private:|protected:)", text, re.S):
        words, (scope, is_public) = " ".join(words.split()), scopes[-1]
        opened = re.search(r"\b(?:class|struct|enum|namespace) (?!class)(\w+)", words)
        if end.endswith(":"):
            scopes[-1][1] = end == "public:"
        elif words and is_public and not opened:
            yield scope, words
        if end == "{":
            scopes.append([opened[1] if opened else "", is_public and bool(opened)])
        elif end == "}":
            scopes.pop()


def header_facts(root):
    for path in (root / "include/gnuradio/stbc").glob("*.h"):
        yield path.name
        for scope, words in declarations(path.read_text()):
            call = re.match(r"[^=(]*?(\w+)\((.*)\)", words)
            if not call:  # a field, a constant, an alias or the values of an enum
                for part in split_arguments(words):
                    yield f"{scope}: {part.split(' =')[0].split()[-1]}"
                continue
            name, arguments = f"{scope}::{call[1]}", split_arguments(call[2])
            yield f"{name} needs {sum('=' not in each for each in arguments)}"
            for place, argument in enumerate(arguments):
                kind = re.sub(r" \w+( =.*)?$", "", argument)
                yield f"{name} takes {place}: {kind}"


def command_facts():
    # doctor has a parser of its own, which shows only in its help.
    usage = subprocess.check_output(["gr_stbc", "doctor", "--help"], text=True)
    yield from (f"doctor {flag}" for flag in re.findall(r"\[(-[\w-]+)", usage))
    for command in COMMANDS.keys() - {"doctor"}:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"gnuradio.stbc.cli.{command}").add_arguments(parser)
        needed = [action.dest for action in parser._actions if action.required]
        yield f"{command} needs ({', '.join(needed)})"
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"{command} {flag} = {action.default}"
                yield from (f"{command} {flag} {each}" for each in action.choices or ())


def grc_facts(root):
    for path in (root / "grc").glob("*.block.yml"):
        block = yaml.safe_load(path.read_text())
        for field in block["parameters"]:
            name = f"{block['id']} {field['id']}"
            yield f"{name} = {field.get('default', '')}".strip()
            yield from (f"{name} option {each}" for each in field.get("options", ()))
        for side in ("inputs", "outputs"):
            ports = block.get(side, ())
            messages = [port for port in ports if port.get("domain") == "message"]
            yield from (f"{block['id']} {side} {port['id']}" for port in messages)
            for place, port in enumerate(p for p in ports if p not in messages):
                yield f"{block['id']} {side} {place}: {port['dtype']}"


def facts(root):
    kinds = {"python": python_facts(), "c++": header_facts(root),
             "gr_stbc": command_facts(), "grc": grc_facts(root)}
    return {f"{kind} {fact}" for kind, found in kinds.items() for fact in found}


if __name__ == "__main__":
    print("\n".join(sorted(facts(Path(sys.argv[1])))))
