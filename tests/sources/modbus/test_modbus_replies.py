"""Late and wrong replies: a gap is allowed, a wrong value never."""

import random

import pytest

from slurrywatch.model.signals import Quality
from tests.peers.faulty_modbus import REPLY_FAULTS, FaultyModbus, addressed, as_text
from tests.peers.libmodbus import socat
from tests.sources.points import endpoint_for, good, poll_until, polling

# Requests of one shape to one unit: nothing in an RTU reply tells them apart.
PLACES = {"flow": (1, 10), "differential_pressure": (1, 20), "speed": (1, 30), "power": (2, 10)}
SIGNALS = {name: f'device_id = {unit}, address = {at}, type = "uint16"' for name, (unit, at) in PLACES.items()}
EXPECTED = {name: 1000 * unit + at for name, (unit, at) in PLACES.items()}
HASTY = 'timeout = "100 ms"'


@pytest.fixture(params=["tcp", "gateway", "tcp without ids", "rtutcp"])
async def server(request):
    async with FaultyModbus(rtu=request.param == "rtutcp") as server:
        server.zero_transaction, server.lateness = request.param == "tcp without ids", 0.15
        server.relabels = request.param == "gateway"
        yield server


@pytest.mark.parametrize("fault", REPLY_FAULTS)
async def test_one_bad_reply_gives_no_wrong_value_and_passes(tmp_path, server, fault, caplog):
    async with polling(endpoint_for(tmp_path, server.url, SIGNALS, HASTY)) as poll:
        await poll_until(poll, EXPECTED)
        server.inject(fault, unit=1, address=20)
        for _ in range(3):
            await poll_until(poll, EXPECTED)
    assert server.applied == {fault: 1}
    assert not [record for record in caplog.records if record.name == "asyncio"]


async def test_a_spoilt_reply_to_a_repeated_resync_read_is_not_taken_for_data(tmp_path, server):
    async with polling(endpoint_for(tmp_path, server.url, SIGNALS, 'timeout = "300 ms"')) as poll:
        await poll_until(poll, EXPECTED)
        for fault in ("silent", "held", "short"):
            server.inject(fault, unit=1)
        await poll_until(poll, EXPECTED)
    assert server.applied.total() == 3


@pytest.mark.parametrize("fault", ["late", "held", "short", "wrong_function"])
async def test_the_same_on_a_serial_port(tmp_path, fault):
    async with FaultyModbus(rtu=True) as server:
        server.lateness = 0.35  # Past the time-out and the quiet that follows it.
        with socat(tmp_path / "tty", f"tcp:127.0.0.1:{server.port}"):
            async with polling(endpoint_for(tmp_path, f"modbus+rtu://{tmp_path}/tty", SIGNALS, HASTY)) as poll:
                await poll_until(poll, EXPECTED)
                server.inject(fault, unit=1, address=10)
                for _ in range(3):
                    await poll_until(poll, EXPECTED)
    assert server.applied == {fault: 1}


async def test_a_long_stall_after_which_every_waiting_request_is_answered(tmp_path):
    async with FaultyModbus(rtu=True) as server:
        server.lateness = 2  # Twenty time-outs.
        signals = {name: keys for name, keys in SIGNALS.items() if name != "power"}
        with socat(tmp_path / "tty", f"tcp:127.0.0.1:{server.port}"):
            async with polling(endpoint_for(tmp_path, f"modbus+rtu://{tmp_path}/tty", signals, HASTY)) as poll:
                await poll_until(poll, EXPECTED, signals)
                server.requests.clear()
                server.inject("late")
                await poll_until(poll, EXPECTED, signals)
    assert server.applied == {"late": 1}
    assert len(server.requests) > 6, "no requests queued up"


@pytest.mark.parametrize("then", [None, "late"])
async def test_a_late_reply_to_an_agent_that_has_ended_is_not_taken_for_data(tmp_path, server, then):
    server.relabels = False  # Such a gateway shows sound ids, so the start is not guarded: a stated limit.
    async with polling(endpoint_for(tmp_path, server.url, SIGNALS, HASTY)) as poll:
        await poll_until(poll, EXPECTED)
        server.inject("held", unit=1, address=10)
        await poll()
    if then:
        server.lateness = 0.35  # The old reply outlasts the first resync read and the quiet that follows it.
        server.inject(then, unit=1)
    async with polling(endpoint_for(tmp_path, server.url, SIGNALS, HASTY)) as poll:
        await poll_until(poll, EXPECTED)
    assert server.applied.total() == 1 + bool(then)


async def test_a_late_refusal_shifts_no_value(tmp_path, server):
    server.registers = lambda request: addressed(request) if request.address != 20 else 2
    expected = {name: value for name, value in EXPECTED.items() if name != "differential_pressure"}
    server.inject("held", unit=1, address=20)
    async with polling(endpoint_for(tmp_path, server.url, SIGNALS, HASTY)) as poll:
        for _ in range(3):
            await poll_until(poll, expected)
    assert server.applied == {"held": 1}


async def test_without_transaction_ids_a_dropped_request_is_not_simply_sent_again(tmp_path):
    async with FaultyModbus() as server, polling(endpoint_for(tmp_path, server.url, SIGNALS, HASTY)) as poll:
        server.zero_transaction = True
        await poll_until(poll, EXPECTED)
        server.requests.clear()
        server.inject("drop", unit=1)
        await poll_until(poll, EXPECTED)
    _dropped, _thrown_away, *rest = (request.address for request in server.requests if request.unit == 1)
    assert sorted(rest[:3]) == [10, 20, 30]


async def test_a_request_that_was_heard_stays_pending_when_its_repeat_finds_no_connection(tmp_path):
    def restart(request):
        gateway.registers = addressed
        gateway.stop_listening()
        raise ConnectionResetError

    async with FaultyModbus() as gateway, polling(endpoint_for(tmp_path, gateway.url, SIGNALS, HASTY)) as poll:
        await poll_until(poll, EXPECTED)
        gateway.registers = restart
        await poll()
        gateway.requests.clear()
        await gateway.start()
        await poll_until(poll, EXPECTED)
    _thrown_away, *rest = (request.address for request in gateway.requests if request.unit == 1)
    assert sorted(rest[:3]) == [10, 20, 30]


async def test_a_run_of_bad_replies_gives_no_wrong_value(tmp_path, server):
    faults = random.Random(7).choices([*REPLY_FAULTS, "late", "held", "held"], k=12)
    async with polling(endpoint_for(tmp_path, server.url, SIGNALS, HASTY)) as poll:
        for first, second in zip(faults[::2], faults[1::2], strict=True):
            server.inject(first)
            server.inject(second)
            await poll_until(poll, EXPECTED)
    assert server.applied.total() == 12


@pytest.mark.parametrize(
    ("fault", "quality"),
    [("short", Quality.INVALID), ("busy", Quality.REFUSED), ("gateway_timeout", Quality.TIMEOUT)],
)
async def test_a_failed_read_has_its_reason_and_never_the_last_value(tmp_path, server, fault, quality):
    async with polling(endpoint_for(tmp_path, server.url, SIGNALS, 'timeout = "20 s"')) as poll:
        assert good(await poll()) == EXPECTED
        server.inject(fault, unit=2)
        readings = await poll()
    assert readings["power"].quality is quality
    assert str(readings["power"].value) == "nan"
    assert len(good(readings)) == 3


@pytest.mark.parametrize("answer", [None, [0, 0]], ids=["silence", "its usual reply"])
async def test_a_device_that_ignores_resync_reads_is_read_and_comes_back_too(tmp_path, server, answer):
    server.registers = lambda request: addressed(request) if request.count == 2 else answer
    signals = {"flow": 'address = 0, type = "uint16"', "speed": 'address = 1, type = "uint16"'}
    async with polling(endpoint_for(tmp_path, server.url, signals, HASTY)) as poll:
        await poll_until(poll, {"flow": 1000, "speed": 1001})
        server.inject("silent")
        await poll_until(poll, {"flow": 1000, "speed": 1001})
    assert server.applied == {"silent": 1}
    assert {request.count for request in server.requests} == {1, 2}


async def test_only_whole_configured_values_are_ever_asked_for(tmp_path, server):
    places = {"flow": 0, "speed": 2, "power": 10}
    signals = {name: f'address = {at}, type = "uint32"' for name, at in places.items()}
    expected = {name: (1000 + at) * 65537 + 1 for name, at in places.items()}
    async with polling(endpoint_for(tmp_path, server.url, signals, HASTY)) as poll:
        for fault in ("silent", "held", "short", "drop"):
            await poll_until(poll, expected)
            server.inject(fault)
        await poll_until(poll, expected)
    assert {request[2:4] for request in server.requests} <= {(0, 4), (0, 2), (2, 2), (10, 2)}


async def test_with_sound_ids_the_start_needs_no_extra_read_and_a_lost_reply_costs_one_poll(tmp_path):
    async with FaultyModbus() as server, polling(endpoint_for(tmp_path, server.url, SIGNALS)) as poll:
        assert good(await poll()) == EXPECTED
        assert len(server.requests) == len(SIGNALS)
        server.inject("silent", unit=1, address=server.requests[1].address)
        assert good(await poll()) != EXPECTED
        assert good(await poll()) == EXPECTED


@pytest.mark.parametrize("stray", [b"\0", b"\xff\xff", b"\x01\x03\xf0", b"\0\x02"])
async def test_stray_bytes_before_a_reply_are_skipped(tmp_path, stray):
    async with FaultyModbus(rtu=True) as server, polling(endpoint_for(tmp_path, server.url, SIGNALS)) as poll:
        server.stray = stray
        assert good(await poll()) == EXPECTED


@pytest.mark.parametrize("serial", [False, True])
async def test_modbus_ascii_is_read_through_echo_noise_and_faults(tmp_path, serial):
    assert as_text(bytes.fromhex("F7031389000A")) == b":F7031389000A60\r\n"  # The protocol's usual worked example.
    async with FaultyModbus(text=True) as server:
        server.echo, server.stray = True, b"\0:zz"
        with socat(tmp_path / "tty", f"tcp:127.0.0.1:{server.port}"):
            url = f"modbus+ascii://{tmp_path}/tty" if serial else server.url
            async with polling(endpoint_for(tmp_path, url, SIGNALS, HASTY)) as poll:
                for fault in ("held", "wrong_transaction", "wrong_byte_count"):
                    await poll_until(poll, EXPECTED)
                    server.inject(fault, unit=1)
                await poll_until(poll, EXPECTED)
    assert server.applied.total() == 3


@pytest.mark.parametrize("serial", [False, True])
async def test_an_adapter_that_echoes_needs_no_setting(tmp_path, serial):
    async with FaultyModbus(rtu=True) as server:
        server.echo = True
        with socat(tmp_path / "tty", f"tcp:127.0.0.1:{server.port}"):
            url = f"modbus+rtu://{tmp_path}/tty" if serial else server.url
            async with polling(endpoint_for(tmp_path, url, SIGNALS, 'timeout = "20 s"')) as poll:
                assert [good(await poll()) for _ in range(3)] == [EXPECTED] * 3


async def test_noise_on_the_line_points_at_its_settings(tmp_path):
    async with FaultyModbus(rtu=True) as server, polling(endpoint_for(tmp_path, server.url, SIGNALS)) as poll:
        server.inject("garbage", unit=2)
        assert "check baudrate" in (await poll())["power"].detail
