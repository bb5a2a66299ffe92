"""The `blinkpilot` command. Only the chosen command's module is imported, so `stop` starts at once."""

import argparse
import contextlib
import os
import sys
from collections.abc import Sequence

from blinkpilot.errors import BlinkpilotError, load_module

_EDGE, _TRAINER = "blinkpilot.commands", "blinkpilot_trainer.commands"
COMMANDS = {
    "demo": (_EDGE, "watch a simulated wearer drive; needs no hardware"),
    "run": (_EDGE, "read the headset and drive the outputs"),
    "stop": (_EDGE, "force every output to its safe level"),
    "doctor": (_EDGE, "check this machine, and say how to fix what fails"),
    "console": (_EDGE, "serve the page for a phone or a browser"),
    "keyboard": (_EDGE, "send the wearer's gestures to a tablet as keys"),
    "mqtt": (_EDGE, "send gestures, state and calls for help to Home Assistant"),
    "record": (_EDGE, "record from a headset, freely or with cues"),
    "replay": (_EDGE, "run recordings through the real decisions, touching no pin"),
    "info": (_EDGE, "say what a recording holds"),
    "convert": (_EDGE, "write a recording as EDF+ or CSV"),
    "calibrate": (_TRAINER, "fit the blink model to one wearer"),
    "train": (_TRAINER, "fit a recipe to recordings and write a bundle"),
    "evaluate": (_TRAINER, "score a bundle on recordings"),
    "sweep": (_TRAINER, "search a recipe's features and settings"),
    "deploy": (_EDGE, "install a bundle on a Pi over ssh"),
    "bench": (_TRAINER, "measure what the pipeline costs on this machine"),
}


def main(argv: Sequence[str] | None = None) -> int:
    # The matrices are tiny: a thread pool for them only costs memory, start-up time and jitter.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = list(sys.argv[1:] if argv is None else argv)
    if argv is None and arguments[:1] == ["run"]:
        # The daemon opens no secure connection. Without OpenSSL, which hashlib and asyncio load, it is 5 MB smaller.
        for name in ("_hashlib", "_ssl"):
            sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    try:
        parser = _parser(arguments[0] if arguments else "")
        args = parser.parse_args(arguments)
        status = args.execute(args) or 0
        print(end="", flush=True)
        return status
    except BlinkpilotError as error:
        print(f"blinkpilot: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except OSError as error:  # what commands know how to explain, they raise as BlinkpilotError
        if not isinstance(error, BrokenPipeError):  # then the reader has gone, as with `| head`
            place = error.filename or "input or output failed"
            print(f"blinkpilot: {place}: {error.strerror or error}. Check the disk and permissions.", file=sys.stderr)
        with contextlib.suppress(OSError):  # or Python would try the failed write again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141 if isinstance(error, BrokenPipeError) else 1


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="blinkpilot", description="Control a machine with an EEG headset.")
    if chosen not in COMMANDS:
        from importlib.metadata import version

        parser.add_argument("--version", action="version", version=f"blinkpilot {version('blinkpilot')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (package, summary) in COMMANDS.items():
        # No abbreviations: each would be a spelling that a later flag could break.
        command = commands.add_parser(
            name,
            help=summary,
            description=summary,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        if name == chosen:
            module = load_module(f"{package}.{name}")
            module.configure(command)
            if example := getattr(module, "EXAMPLE", None):
                command.epilog = "example:\n" + "\n".join(f"  {line}" for line in example.splitlines())
            command.set_defaults(execute=module.execute)
    return parser
