"""What the agent needs in order to start. `run` and `check` both ask here, so they cannot disagree."""

import errno
import ipaddress
import os
import socket
from pathlib import Path

from slurrywatch.config.root import Config
from slurrywatch.config.web import WebConfig
from slurrywatch.errors import UserError
from slurrywatch.model.messages import Message
from slurrywatch.services.probe_hints import address_doubts
from slurrywatch.sources.endpoints import Endpoint, endpoints
from slurrywatch.store.database import refuse_newer
from slurrywatch.text.sentences import Locale, sentence


def connections_to_poll(config: Config) -> list[Endpoint]:
    """Lists the agent's connections, which may be none. Raises UserError for a config that it cannot start on."""
    entries = (entry for pump in config.pumps.values() for entry in pump.signals.entries().values())
    connections = endpoints(config) if any(entry.source for entry in entries) else []
    state_dir = config.site.state_dir
    if not (existing := _nearest_existing(state_dir)).is_dir():
        raise UserError(f"Cannot open the store in {state_dir}: {existing} is not a folder. Check site.state_dir.")
    if os.access(state_dir, os.X_OK):
        refuse_newer(state_dir)
    return connections


def refuse_foreign_address(web: WebConfig) -> None:
    """Raises UserError if `web.listen` has an IP address that this machine lacks. It sends nothing.

    It leaves the port alone, which a running agent holds, and looks up no name.
    """
    try:
        family = socket.AF_INET6 if ipaddress.ip_address(web.host).version == 6 else socket.AF_INET
        with socket.socket(family) as trial:
            trial.bind((web.host, 0))
    except ValueError:
        return
    except OSError as error:
        if error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
            raise UserError(
                f"Cannot listen on {web.listen}: this machine lacks that address. Change web.listen."
            ) from None


def start_warnings(config: Config) -> list[str]:
    """Gives a sentence for each thing that is valid, but probably not what was meant."""
    warnings = []
    if config.web.open_through_proxy:
        warnings.append(sentence(Message("page_open_through_proxy"), Locale()))
    if not os.access(existing := _nearest_existing(config.site.state_dir), os.W_OK):
        warnings.append(f"This user may not write in {existing}, so cannot run or import. See site.state_dir.")
    for pump_id, pump in config.pumps.items():
        for signal, entry in pump.signals.entries().items():
            warnings += [f"{pump_id} {signal.label}: {doubt}." for doubt in address_doubts(entry)]
    return warnings


def _nearest_existing(path: Path) -> Path:
    return next(one for one in (path, *path.parents) if os.access(one, os.F_OK))
