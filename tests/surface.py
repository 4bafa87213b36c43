"""All that users may rely on, one fact a line. Run this file to add what is new to public/promised.txt."""

import dataclasses
import inspect
from pathlib import Path

import typer

import flowbss
import flowbss_nodes
from flowbss.cli import app
from flowbss.engine.checking import steps_called
from flowbss.engine.document import read_document, shipped_graphs
from flowbss.engine.graph import outline
from flowbss.engine.parameters import REQUIRED, declared
from flowbss.engine.registry import nodes_in
from flowbss.isolation import Direction, Isolation, Turn
from flowbss.separation.demix import Demixing

PROMISED = Path(__file__).parent / "public" / "promised.txt"
FUNCTIONS = ["demix", "isolate", "parameter", "separate", "Stream"]
METHODS = {
    "Graph": ["load", "run", "set"],
    "Stream": ["close", "finish", "push"],
    "Node": ["close", "finish", "flush", "latency", "negotiate", "open"],
    "SampleFormat": ["with_channels"],
    "SpectrumFormat": ["with_channels"],
}
ATTRIBUTES = {
    "Node": ["inputs", "outputs"],
    "SampleFormat": ["channels", "hop", "rate"],
    "SpectrumFormat": ["channels", "frequencies", "hop", "rate"],
}
STREAM_ATTRIBUTES = ["blind_spot", "delay", "directions", "speaking"]
NAMED_NODES = {"declip", "images", "nmf", "post_filter", "reference", "separate", "sink", "source"}
NOT_PROMISED = {"_", "width"}


def python_facts():
    for name in flowbss.__all__:
        found = getattr(flowbss, name)
        yield f"python {name}"
        if isinstance(found, type) and issubclass(found, BaseException):
            yield from (f"python {name} derives from {base.__name__}" for base in found.__bases__)
        if name in FUNCTIONS:
            yield from signature_facts(name, found)
        for method in METHODS.get(name, []):
            yield from signature_facts(f"{name}.{method}", getattr(found, method))
        members = {*dir(found), *getattr(found, "__dataclass_fields__", [])}
        yield from (f"python {name}.{each}" for each in ATTRIBUTES.get(name, []) if each in members)
    yield from (f"python demix gives .{field.name}" for field in dataclasses.fields(Demixing))
    yield from (f"python isolate gives .{field.name}" for field in dataclasses.fields(Isolation))
    yield from (f"python a turn has .{name} in place {k}" for k, name in enumerate(Turn._fields, 1))
    yield from (f"python a direction has .{name} in place {k}" for k, name in enumerate(Direction._fields, 1))
    with flowbss.Stream(16000, 4, "track", array="kinect") as stream:
        yield from (f"python a Stream has .{name}" for name in STREAM_ATTRIBUTES if hasattr(stream, name))


def signature_facts(name, function):
    parameters = [
        each
        for each in inspect.signature(function).parameters.values()
        if each.name not in {"self", *NOT_PROMISED}
    ]
    yield f"python {name} needs {', '.join(each.name for each in parameters if is_needed(each)) or 'nothing'}"
    for position, each in enumerate(parameters, 1):
        where = f" in place {position}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        yield f"python {name} takes {each.replace(annotation=each.empty)}{where}"


def is_needed(parameter):
    variable = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not variable


def command_facts():
    program = typer.main.get_command(app)
    for name, command in {"flowbss": program, **program.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each not in arguments]
        needed = sorted(max(each.opts, key=len) for each in options if each.required)
        yield f"command {name} needs {' '.join(needed) or 'no flag'}"
        for position, each in enumerate(arguments, 1):
            many = "several arguments" if each.nargs < 0 else "an argument"
            yield f"command {name} takes {many} in place {position}"
        for each in options:
            yield from (
                f"command {name} takes {flag}{'' if each.is_flag else ' VALUE'}" for flag in each.opts
            )


def node_facts():
    for node in nodes_in(flowbss_nodes):
        name, parameters = node.__name__, declared(node)
        needed = sorted(key for key, each in parameters.items() if each.default is REQUIRED)
        yield f"node {name} needs {', '.join(needed) or 'no parameter'}"
        for side, ports in (("input", node.inputs), ("output", node.outputs)):
            yield from (f"node {name} has the {side} {port} ({kind.kind})" for port, kind in ports.items())
        for key, each in parameters.items():
            yield from (f"node {name} takes {key}={choice}" for choice in each.choices)
            if not each.choices:
                yield f"node {name} takes {key}"


def graph_facts():
    for name, path in shipped_graphs().items():
        document = read_document(path)
        needed = sorted(key for key, item in document.args.items() if item.value is None)
        yield f"graph {name} needs {', '.join(needed) or 'no arg'}"
        yield from (f"graph {name} takes {key}" for key in document.args)
        steps = {step.name: step for step in outline(flowbss.Graph.load(name))}
        for node in NAMED_NODES & {each.rpartition(".")[2] for each in steps}:
            for step in steps_called(node, steps):  # what --set reaches by this name
                yield f"graph {name} has the node {node} ({step.type.__name__})"


def facts():
    return {*python_facts(), *command_facts(), *node_facts(), *graph_facts()}


def promised():
    return set(PROMISED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    PROMISED.touch()
    new = facts() - promised()
    PROMISED.write_text("".join(f"{fact}\n" for fact in sorted(promised() | new)), encoding="utf-8")
    print(*sorted(new), f"{len(new)} new.", sep="\n")
