"""The installed `slurrywatch` command. Under sudo it runs as the service does: with its secrets, and as its user.

Files that root made in the state folder would lock the service out.
"""

import os
import pwd
import re
import sys
from contextlib import suppress
from pathlib import Path

SECRETS = Path("/etc/slurrywatch/secrets.env")
STATE = Path("/var/lib/slurrywatch")
WITHOUT_STATE = ("init", "analyze", "duty", "demo")


def load_secrets(file: Path) -> None:
    """Sets each NAME=value of the file that the environment lacks. Nothing in it is run or expanded."""
    with suppress(OSError):
        for line in file.read_text("utf-8", "surrogateescape").splitlines():
            if found := re.fullmatch(r"""\s*([A-Za-z_]\w*)\s*=\s*(['"]?)(.*?)\2\s*""", line):
                os.environ.setdefault(found[1], found[3])


def become_owner() -> None:
    """Gives up root for the user who owns the state folder."""
    owner = pwd.getpwuid(STATE.stat().st_uid)
    os.initgroups(owner.pw_name, owner.pw_gid)
    os.setgid(owner.pw_gid)
    os.setuid(owner.pw_uid)
    os.environ["HOME"] = str(STATE)


if __name__ == "__main__":
    load_secrets(SECRETS)
    if os.geteuid() == 0 and STATE.exists() and sys.argv[1:] and sys.argv[1] not in WITHOUT_STATE:
        become_owner()
    command = str(Path(sys.executable).with_name("slurrywatch"))
    os.execv(command, [command, *sys.argv[1:]])
