"""Devices and gateways with habits: holes in the map, small limits, dead units, one connection."""

from itertools import pairwise

import pytest

from slurrywatch.errors import UserError
from slurrywatch.model.signals import Quality
from slurrywatch.sources.endpoints import endpoints
from tests.peers.faulty_modbus import FaultyModbus, addressed
from tests.peers.libmodbus import socat
from tests.peers.processes import eventually
from tests.plants import config_from
from tests.sources.points import endpoint_for, good, live_config, poll_until, polling

NAMES = ("flow", "differential_pressure", "speed", "density", "power")
IN_A_ROW = {name: f'address = {at}, type = "uint16"' for at, name in enumerate(NAMES)}
ROW = {name: 1000 + at for at, name in enumerate(NAMES)}
ON_FIVE_UNITS = {name: f'device_id = {unit}, address = 0, type = "uint16"' for unit, name in enumerate(NAMES, 1)}
UNITS = {name: 1000 * unit for unit, name in enumerate(NAMES, 1)}
PATIENT, HASTY = 'timeout = "20 s"\n', 'timeout = "100 ms"\n'


@pytest.fixture
async def server():
    async with FaultyModbus() as server:
        yield server


def with_hole(address, answer=2):
    return lambda request: answer if 0 <= address - request.address < request.count else addressed(request)


def without(values, name):
    return {key: value for key, value in values.items() if key != name}


async def test_a_refused_gap_is_split_once_and_remembered(tmp_path, server):
    server.registers = with_hole(3)
    signals = {name: f'address = {at}, type = "uint16"' for name, at in zip(NAMES, (0, 1, 2, 5), strict=False)}
    async with polling(endpoint_for(tmp_path, server.url, signals, PATIENT + "max_gap = 4")) as poll:
        for _ in range(2):
            assert sorted(good(await poll()).values()) == [1000, 1001, 1002, 1005]
    whole, *halves = [(request.address, request.count) for request in server.requests]
    assert (whole, sorted(halves)) == ((0, 6), [(0, 3), (0, 3), (5, 1), (5, 1)])


async def test_an_illegal_address_is_isolated_retried_slowly_and_merged_again(tmp_path, server):
    server.registers = with_hole(2)
    async with polling(endpoint_for(tmp_path, server.url, IN_A_ROW, PATIENT)) as poll:
        for _ in range(20):
            assert good(await poll()) == without(ROW, "speed")
        assert poll.last.troubles == {"A speed": "exception 2: illegal address"}
        assert sum(request[2:4] == (2, 1) for request in server.requests) < 6
        server.registers = addressed
        await poll_until(poll, ROW)
        assert good(await poll()) == ROW
    assert server.requests[-1][2:4] == (0, 5)


@pytest.mark.parametrize("answer", [None, 4], ids=["silence", "device failure"])
async def test_an_illegal_address_that_is_not_called_one_is_isolated_too(tmp_path, server, answer):
    server.registers = with_hole(2, answer)
    async with polling(endpoint_for(tmp_path, server.url, IN_A_ROW, HASTY)) as poll:
        for _ in range(5):
            await poll_until(poll, without(ROW, "speed"))


@pytest.mark.parametrize("refusal", [lambda r: 3, lambda r: addressed(r)[:2]], ids=["exception", "cut short"])
async def test_a_small_limit_is_found_and_no_value_is_split(tmp_path, server, refusal):
    server.registers = lambda request: addressed(request) if request.count <= 2 else refusal(request)
    signals = {name: f'address = {2 * at}, type = "uint32"' for at, name in enumerate(NAMES)}
    expected = {name: (1000 + 2 * at) * 65537 + 1 for at, name in enumerate(NAMES)}
    async with polling(endpoint_for(tmp_path, server.url, signals, PATIENT)) as poll:
        await poll_until(poll, expected)
        server.requests.clear()
        assert good(await poll()) == expected
    assert sorted(request[2:4] for request in server.requests) == [(at, 2) for at in range(0, 10, 2)]


def two_sources(url, second_url, keys=""):
    text = live_config(url, ON_FIVE_UNITS, PATIENT).replace('power = { source = "plc"', 'power = { source = "meter"')
    return text + f'[sources.meter]\nurl = "{second_url}"\n{keys}'


async def test_sources_behind_one_gateway_share_its_only_connection(tmp_path, server):
    server.most_connections = 1
    (endpoint,) = endpoints(config_from(tmp_path, two_sources(server.url, server.url)))
    async with polling(endpoint) as poll:
        assert good(await poll()) == UNITS
        server.inject("short")  # Makes the agent reconnect.
        await poll_until(poll, UNITS)
    assert (server.accepted, server.turned_away) == (2, 0)


def test_sources_on_one_line_must_agree_and_get_the_longest_pause(tmp_path):
    url = f"modbus+rtu://{tmp_path}/tty"
    (endpoint,) = endpoints(config_from(tmp_path, two_sources(url, url, 'pause = "30 ms"')))
    assert (endpoint.settings.pause, endpoint.settings.timeout) == (0.03, 20)
    with pytest.raises(UserError, match="baudrate must be the same"):
        endpoints(config_from(tmp_path, two_sources(url, url, "baudrate = 19200")))


async def test_the_connection_can_be_freed_between_polls(tmp_path, server):
    async with polling(endpoint_for(tmp_path, server.url, IN_A_ROW, PATIENT + "keep_open = false")) as poll:
        for _ in range(2):
            assert good(await poll()) == ROW
            await eventually(lambda: not server.connections, "the connection to be freed")


async def test_a_gateway_held_by_another_master_is_named_and_not_hammered(tmp_path, server):
    server.most_connections = 0
    async with polling(endpoint_for(tmp_path, server.url, ON_FIVE_UNITS, PATIENT)) as poll:
        await poll()
        assert "another master" in poll.failure
        assert server.turned_away == 3
        server.most_connections = 1
        await poll_until(poll, UNITS)


@pytest.mark.parametrize("rtu", [False, True])
async def test_a_dead_unit_costs_the_others_nothing_and_is_seldom_asked(tmp_path, rtu):
    async with FaultyModbus(rtu=rtu) as server, polling(endpoint_for(tmp_path, server.url, ON_FIVE_UNITS)) as poll:
        server.dead_units.add(2)
        for _ in range(30):
            readings = await poll()
            assert good(readings) == without(UNITS, "differential_pressure")
        assert readings["differential_pressure"].quality is Quality.TIMEOUT
        assert (poll.failure, poll.last.troubles) == (None, {"device 2": "no reply"})
        assert sum(request.unit == 2 for request in server.requests) < 6
        server.dead_units.clear()
        await poll_until(poll, UNITS)


async def test_a_dead_unit_is_tried_within_the_poll_interval_not_for_the_whole_time_out(tmp_path, server):
    async with polling(endpoint_for(tmp_path, server.url, ON_FIVE_UNITS, 'timeout = "60 s"')) as poll:
        server.inject("gateway_timeout", unit=2)
        await poll()
        server.dead_units.add(2)

        async def tried_thrice():
            assert len(good(await poll())) == 4
            return sum(request.unit == 2 for request in server.requests) == 3

        await eventually(tried_thrice, "two more trials")
    assert max(later.time - earlier.time for earlier, later in pairwise(server.requests)) < 30


async def test_values_read_before_a_long_time_out_are_read_again(tmp_path, server):
    server.dead_units.add(3)
    server.registers = lambda request: [any(earlier.unit == 3 for earlier in server.requests)] * request.count
    async with polling(endpoint_for(tmp_path, server.url, ON_FIVE_UNITS)) as poll:
        assert list(good(await poll()).values()) == [1] * 4


async def test_a_line_with_every_unit_dead_is_offline_until_one_answers(tmp_path, server):
    server.dead_units |= {1, 2, 3, 4, 5}
    async with polling(endpoint_for(tmp_path, server.url, ON_FIVE_UNITS, HASTY)) as poll:
        assert {reading.quality for reading in (await poll()).values()} == {Quality.OFFLINE}
        assert poll.failure == f"device 1 and 4 more at 127.0.0.1:{server.port}: no reply"
        server.dead_units.remove(4)
        await poll_until(poll, {"density": 4000})


async def test_a_device_that_ignores_the_first_request_does_not_loop(tmp_path, server):
    server.ignores_first_request = True
    async with polling(endpoint_for(tmp_path, server.url, IN_A_ROW, HASTY)) as poll:
        await poll_until(poll, ROW)


async def test_pauses_after_connecting_and_between_requests(tmp_path, server):
    server.deaf_after_connect, server.deaf_after_reply = 0.05, 0.03
    keys = PATIENT + 'connect_pause = "1 s"\npause = "40 ms"'
    async with polling(endpoint_for(tmp_path, server.url, ON_FIVE_UNITS, keys)) as poll:
        assert good(await poll()) == UNITS


async def test_a_serial_line_gets_its_silence_between_frames(tmp_path):
    async with FaultyModbus(rtu=True) as server:
        server.deaf_after_reply = 3.5 * 11 / 1200
        endpoint = endpoint_for(tmp_path, f"modbus+rtu://{tmp_path}/tty", ON_FIVE_UNITS, PATIENT + "baudrate = 1200")
        with socat(tmp_path / "tty", f"tcp:127.0.0.1:{server.port}"):
            async with polling(endpoint) as poll:
                assert good(await poll()) == UNITS


async def test_a_closed_connection_costs_no_reading(tmp_path, server):
    async with polling(endpoint_for(tmp_path, server.url, ON_FIVE_UNITS, PATIENT)) as poll:
        await poll()
        await server.drop_connections()
        assert good(await poll()) == UNITS
        server.inject("drop", unit=3)
        assert good(await poll()) == UNITS
    assert {request.function for request in server.requests} == {3}


async def test_a_connection_that_hangs_is_replaced(tmp_path, server):
    server.lateness = 3600
    async with polling(endpoint_for(tmp_path, server.url, IN_A_ROW, HASTY)) as poll:
        await poll_until(poll, ROW)
        server.inject("late")
        await poll_until(poll, ROW)
    assert server.accepted > 1
