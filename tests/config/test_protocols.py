"""What must hold for every protocol in the registry, a new one included."""

import pkgutil

import pytest

from slurrywatch.config.protocols import PROTOCOLS
from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.config.sources import SourceConfig
from slurrywatch.errors import UserError
from tests.plants import config_from
from tests.sources.points import live_config


@pytest.mark.parametrize("protocol", PROTOCOLS, ids=lambda protocol: protocol.name)
def test_a_protocol_names_a_reader_and_keys_that_exist(protocol):
    assert {"read", "raw", "close"} <= set(dir(pkgutil.resolve_name(protocol.reader)))
    assert set(protocol.source_keys) <= SourceConfig.model_fields.keys()
    assert set(protocol.signal_keys) <= SignalConfig.model_fields.keys()


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        ("opc.tcp", "flow.address: applies to Modbus sources only; remove it"),
        ("modbus+tcp", "flow.node: applies to OPC UA sources only; a Modbus signal takes address and type"),
        ("MODBUS+TCP", "flow.node: applies to OPC UA sources only"),
    ],
)
def test_another_protocols_key_is_refused(tmp_path, scheme, message):
    with pytest.raises(UserError, match=message):
        config_from(tmp_path, live_config(f"{scheme}://127.0.0.1:1", {"flow": 'node = "i=1", address = 0'}))
