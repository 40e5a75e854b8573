"""The command line. Each command imports what it needs, so that `--help` answers at once."""

import argparse
import importlib.metadata
import json
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from wakeline.errors import InputError, WakelineError

if TYPE_CHECKING:
    from wakeline.flow.plan import Plan

_STAGES = ["wind", "layout", "energy", "cables", "redundancy", "maintenance", "economics", "report"]
_CAUSES_SHOWN = 6


def _plan_of(arguments: argparse.Namespace) -> "Plan":
    from wakeline.flow.plan import make_plan
    from wakeline.settings.draft import parse_yaml, read_draft

    draft = read_draft(arguments.study)
    for override in arguments.set:
        key, equals, text = override.partition("=")
        if not (equals and all(key.strip().split("."))):
            raise InputError(f"--set {override}: write it as KEY=VALUE, such as wake.expansion=0.05.")
        draft = draft.with_values({key.strip(): parse_yaml(text, f"--set {key}")[0]}, "--set")
    return make_plan(draft, arguments.results, arguments.until)


def _run(arguments: argparse.Namespace) -> None:
    from wakeline.flow.launch import launch

    plan = _plan_of(arguments)
    if cached := [name for name, pairs in plan.missing().items() if not pairs]:
        print(f"{'cached':<12}{', '.join(cached)}", file=sys.stderr)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(launch(plan, arguments.cores, arguments.snakemake), end="")


def _plan(arguments: argparse.Namespace) -> None:
    plan = _plan_of(arguments)
    for warning in plan.setting_warnings():
        print(f"warning: {warning}", file=sys.stderr)
    missing = plan.missing()
    if arguments.json:
        print(json.dumps({name: len(pairs) for name, pairs in missing.items()}))
        return
    for name, pairs in missing.items():
        print(f"{name:<12}{f'{len(pairs)} to compute' if pairs else 'cached'}")
        causes = list(dict.fromkeys(cause for pair in pairs[: 2 * _CAUSES_SHOWN] for cause in plan.causes(*pair)))
        for cause in causes[:_CAUSES_SHOWN] + ["and more"] * (len(causes) > _CAUSES_SHOWN):
            print(f"{'':<14}{cause}")


def _check(arguments: argparse.Namespace) -> None:
    from wakeline.flow.plan import check_inputs

    plan = _plan_of(arguments)
    for warning in (*plan.setting_warnings(), *check_inputs(plan.distinct())):
        print(f"warning: {warning}")
    cases = f"{len(plan.cases)} cases" if len(plan.cases) > 1 else "one case"
    print(f"{arguments.study} is valid: {cases}, with the stages {', '.join(plan.distinct())}.")


def _init(arguments: argparse.Namespace) -> None:
    import shlex

    from wakeline.flow.starter import write_starter

    study = write_starter(arguments.folder)
    print(f"Wrote {study} and its inputs, which are synthetic. Next: wakeline run {shlex.quote(str(study))}")


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="wakeline",
        description="Design an offshore wind farm from one study file.",
        epilog="Exit status: 0 done, 2 bad study or input, 3 no feasible answer, 1 anything else.",
    )
    parser.add_argument("--version", action="version", version=importlib.metadata.version("wakeline"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    run = commands.add_parser(
        "run", help="run a study", epilog="Arguments after -- go to Snakemake.", allow_abbrev=False
    )
    plan = commands.add_parser("plan", help="say what a run would compute, and why", allow_abbrev=False)
    check = commands.add_parser("check", help="check a study and read its files, computing nothing", allow_abbrev=False)
    for command, action in ((run, _run), (plan, _plan), (check, _check)):
        command.set_defaults(action=action, until=None, results=Path("results"))
        command.add_argument("study", type=Path, metavar="STUDY.yaml")
        command.add_argument(
            "--set", action="append", default=[], metavar="KEY=VALUE", help="a dotted key and a YAML value"
        )
    for command in (run, plan):
        command.add_argument(
            "--until", choices=_STAGES, metavar="STAGE", help=f"one of {', '.join(_STAGES)}, and what it needs"
        )
        command.add_argument(
            "--results", type=Path, metavar="DIR", help="for the results and the cache (default: results)"
        )
    run.add_argument("--cores", type=_positive, metavar="N", help="default: all")
    plan.add_argument("--json", action="store_true", help="print how many results each stage has still to compute")
    init = commands.add_parser("init", help="write an example study to start from")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.set_defaults(action=_init)
    return parser


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    split = words.index("--") if words[:1] == ["run"] and "--" in words else len(words)
    arguments = _parser().parse_args(words[:split], argparse.Namespace(snakemake=words[split + 1 :]))
    try:
        arguments.action(arguments)
    except (WakelineError, OSError) as error:
        print(f"{'no feasible answer' if getattr(error, 'status', 1) == 3 else 'error'}: {error}", file=sys.stderr)
        return getattr(error, "status", 1)
    except KeyboardInterrupt:
        print("Stopped. The stages that finished are cached: run again to go on.", file=sys.stderr)
        return 1
    return 0
