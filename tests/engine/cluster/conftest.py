"""Two hosts made of network namespaces, and the output that every way of launching must give."""

import dataclasses
import os
import shlex
import subprocess
import uuid
from pathlib import Path

import pytest

SUBNET = "10.77.0"

# agent HOST COMMAND... runs a command line on a host, as ssh would. Each host has its own name and
# its own folder for Open MPI's files, as real ones have.
AGENT = """#!/bin/sh
host=$1
shift
export OMPI_MCA_orte_tmpdir_base="$(dirname "$0")/$host"
export PRTE_MCA_prte_tmpdir_base="$OMPI_MCA_orte_tmpdir_base"
exec ip netns exec "$host" unshare --uts sh -c 'hostname "$0" && exec sh -c "$1"' "$host" "$*"
"""


@dataclasses.dataclass
class Hosts:
    addresses: dict  # By name.
    folder: Path
    sudo: list
    environment: dict  # Under which Open MPI uses the wire between them.

    @property
    def names(self):
        return list(self.addresses)

    @property
    def agent(self):
        return self.folder / "agent"

    def command(self, host, words, **environment):
        """The command that runs `words` on a host, as root."""
        settings = (f"{name}={value}" for name, value in (self.environment | environment).items())
        line = shlex.join(str(word) for word in words)
        return [*self.sudo, "env", *settings, self.agent, host, line]


@pytest.fixture(scope="module")
def hosts(tmp_path_factory, run, native_environment):
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    names = [f"mupi-{uuid.uuid4().hex[:8]}-{letter}" for letter in "ab"]
    if subprocess.run([*sudo, "ip", "netns", "add", names[0]], check=False).returncode != 0:
        pytest.skip("network namespaces cannot be made here")
    pair = Hosts(
        {name: f"{SUBNET}.{number}" for number, name in enumerate(names, 1)},
        tmp_path_factory.mktemp("hosts"), sudo,
        {**native_environment, "OMPI_MCA_btl": "self,vader,tcp", "OMPI_MCA_rtc": "^hwloc",
         "OMPI_MCA_btl_tcp_if_include": "wire", "OMPI_MCA_oob_tcp_if_include": "wire",
         "PRTE_MCA_prte_if_include": "wire"})
    pair.agent.write_text(AGENT)
    pair.agent.chmod(0o755)
    try:
        run([*sudo, "ip", "netns", "add", names[1]])
        run([*sudo, "ip", "-n", names[0], "link", "add", "wire", "type", "veth",
             "peer", "name", "wire", "netns", names[1]])
        for name, address in pair.addresses.items():
            (pair.folder / name).mkdir()
            run([*sudo, "ip", "-n", name, "address", "add", f"{address}/24", "dev", "wire"])
            for device in ("lo", "wire"):
                run([*sudo, "ip", "-n", name, "link", "set", device, "up"])
        yield pair
    finally:
        for name in names:
            run([*sudo, "ip", "netns", "delete", name], check=False)


@pytest.fixture(scope="module")
def races(build):
    """A program whose output shows any change in the order of its messages."""
    return build("../../libmupi/p2p/programs/races.c")


@pytest.fixture(scope="module")
def reference(races, mupirun):
    output = mupirun(races, ranks=13).stdout
    assert output.count("\n") == 13 * 64
    return output


@pytest.fixture(scope="module")
def simulation(bin_dir, races):
    """The words that give `reference` behind a launcher, with more options for mupirun."""
    return lambda *options: [bin_dir / "mupirun", "-np", 13, "--compute", "none", *options, races]
