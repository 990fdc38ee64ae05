"""The set-up page's guards, limits and files, over real HTTP."""

import html
import os
import tomllib
from contextlib import asynccontextmanager
from datetime import UTC, datetime

import pytest
from aiohttp import ClientSession

from slurrywatch.config.site import SiteConfig
from slurrywatch.errors import UserError
from slurrywatch.model.messages import Message
from slurrywatch.services.setup.setup_state import SetupState
from slurrywatch.sources.opcua import certificates
from slurrywatch.text.language import in_language
from slurrywatch.web.setup.listening import loopback_settings, serving_setup
from slurrywatch.web.setup.steps import STEPS
from slurrywatch.web.setup.wording import SetupDisplay
from slurrywatch_sim.spec import PumpSpec
from tests.peers import node_opcua
from tests.plants import slurrywatch, write_plant
from tests.sources.history.exports import history, local, save, wide

FILE = {"Content-Type": "application/octet-stream"}


@asynccontextmanager
async def client_in(folder):
    serving = serving_setup(SetupState(folder / "plant.toml"), loopback_settings("127.0.0.1:0"), lambda *_: None)
    async with serving as url, ClientSession(url) as client:
        yield client


async def change(client, action, **fields):
    reply = await client.post("/api/change", json={"action": action, "at": action, **fields}, raise_for_status=True)
    return (await reply.json())["done"]


async def upload(client, name, data, at="upload", **fields):
    reply = await client.post("/api/upload", params={"at": at, "name": name, **fields}, data=data, headers=FILE)
    return (await reply.json())["done"]


async def shown(client, step):
    return await (await client.get(f"/{step}", raise_for_status=True)).text()


@pytest.mark.parametrize("listen", ["0.0.0.0:8751", "192.0.2.1:80", "127.0.0.1", "[:"])
def test_only_a_loopback_address_is_taken(listen):
    with pytest.raises(UserError, match="loopback only"):
        loopback_settings(listen)


def test_a_config_in_another_folder_is_refused(tmp_path):
    assert "writes only in the folder" in slurrywatch("setup", "../plant.toml", cwd=tmp_path, status=2).stderr


async def test_only_the_page_itself_may_ask(tmp_path):
    async with client_in(tmp_path) as client:
        replies = [
            await client.get("/", headers={"Host": "other.example"}),
            await client.post("/api/upload?name=a", data=b"x", headers=FILE | {"Origin": "http://other.example"}),
            await client.post("/api/upload?name=a", data="x"),
            await client.post("/api/change", json=[1]),
            await client.get("/results/..%2Fdraft.toml"),
        ]
    assert [reply.status for reply in replies] == [421, 403, 415, 400, 404]
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


async def test_uploads_stay_in_the_folder_under_the_limit_and_replace_nothing(tmp_path):
    async def undeclared():
        for _ in range(11):
            yield b"x" * 10**6

    async with client_in(tmp_path) as client:
        for name in ("../../a.csv", "C:\\Users\\sam\\a.csv", "NUL.csv"):
            assert await upload(client, name, b"not a table")
        assert not await change(client, "offer_file", name="big.csv", size=str(5 * 10**9), at="upload")
        assert "big.csv is over the limit of 4 GB" in await shown(client, "files")
        assert not await upload(client, "curve.csv", undeclared(), pump="P-101")
        assert "curve.csv is over the limit of 10 MB" in await shown(client, "files")
    kept = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    assert kept == {f"plant-setup/exports/{name}" for name in ("a.csv", "2-a.csv", "_NUL.csv")}


async def test_doubtful_dates_are_asked_and_a_restart_loses_nothing(tmp_path):
    lines = wide(history(datetime(2025, 3, 4, 6, tzinfo=UTC), rows=100), local("%d/%m/%Y %H:%M"))
    lines[0] = [name.replace("DT-101", "<b>DT-101") for name in lines[0]]
    async with client_in(tmp_path) as client:
        assert await upload(client, "h.csv", save(tmp_path / "h.csv", lines).read_bytes())
        assert "Say how the dates or numbers" in await shown(client, "verdict")
        assert await change(client, "answer", table="history", key="date_order", value="month_first")
        assert await change(client, "name_pump", pump="P-101", name="Feed")
    async with client_in(tmp_path) as client:
        columns = await shown(client, "columns")
    assert "3 Apr 2025" in columns and "Name of Feed" in columns
    assert "&lt;b&gt;DT-101" in columns and "<b><b>" not in columns


async def test_an_existing_config_keeps_its_text_and_is_replaced_only_when_asked(tmp_path):
    extra = '\n# Mail the planner.\n[[notify]]\nurl = "${NOT_SET_HERE}"\n'
    config, _ = write_plant(tmp_path, [PumpSpec()], days=0.1, extra=extra)
    before = config.read_text().replace('head_loss_limit = "10 %"', 'head_loss_limit = "10 %"  # Agreed with Sam.')
    config.write_text(before)
    async with client_in(tmp_path) as client:
        assert await change(client, "answer", table="pumps", pump="P-101", key="head_loss_limit", value="12")
        assert not await change(client, "save")
        assert config.read_text() == before
        assert await change(client, "save", overwrite="yes")
    assert config.read_text() == before.replace('"10 %"', '"12 %"')
    assert (tmp_path / "plant-setup/old-plant.toml").read_text() == before

    config.write_text(before)  # A later edit outranks the draft.
    os.utime(tmp_path / "plant-setup/draft.toml", (0, 0))
    assert SetupState(config).draft.tables == tomllib.loads(before)


@pytest.mark.parametrize(
    ("key", "typed", "words"),
    [
        ("discharge.gauge_height", "25 m", "“Motor speed over pump speed”, “Impeller diameter” and stages"),
        ("discharge.pipe_diameter", "250 mm", "“Inside diameter of the suction pipe” / “Inside diameter of the disch"),
        ("suction.level_full", "1 m", "must be above “Height of the sump's surface at 0 %”"),
    ],
)
async def test_a_wrong_answer_is_explained_by_the_questions_and_not_by_config_keys(tmp_path, key, typed, words):
    _, export = write_plant(tmp_path, [PumpSpec()], days=0.5)
    async with client_in(tmp_path) as client:
        assert await upload(client, "h.csv", export.read_bytes())
        assert await change(client, "answer", table="pumps", pump="P-101", key=key, value=typed)
        assert words in html.unescape(await shown(client, "pump"))


def test_a_choice_is_named_in_the_readers_language_and_other_names_stay():
    display = SetupDisplay(SiteConfig())
    with in_language("es"):
        advice = display.sentence(Message("doubt_check_speed_constant"))
    assert advice.endswith("defina “¿Cómo se alimenta el motor?”: Partida directa.")
    others = 'The column "power_factor", P1.speed_ratio, curve.csv and stages.'
    assert display.with_questions(others) == others


@pytest.mark.parametrize(
    "config",
    [
        "",
        'site = 1\nhistory = { year = "x" }\npumps = { A = 2 }\nsources = { plc = 3 }',
        '[pumps.A]\nmotor = 1\nsignals = { flow = { column = 1, source = "x" }, flw = {}, speed = "" }\n[sources.plc]',
    ],
)
async def test_every_step_shows_for_a_config_that_does_not_load(tmp_path, config):
    _, export = write_plant(tmp_path, [PumpSpec()], days=0.1)
    (tmp_path / "plant.toml").write_text(config)
    async with client_in(tmp_path) as client:
        for _ in range(2):
            for step in STEPS:
                assert "<h1>" in await shown(client, step)
            await upload(client, "h.csv", export.read_bytes())
        assert not await change(client, "save", overwrite="yes")


async def test_a_secured_server_is_trusted_by_its_thumbprint_and_browsed(tmp_path):
    write_plant(tmp_path, [PumpSpec()], days=0.1)
    (tmp_path / "server").mkdir()
    nodes = {"urn:plant": {"P101.Speed": {"value": 985}}}
    with node_opcua.serving(tmp_path / "server", nodes, policies=["Basic256Sha256"]) as server:
        thumbprint, _ = certificates.fingerprints(certificates.load_certificate(server.certificate, remedy=""))
        async with client_in(tmp_path) as client:
            login = {"security": "Basic256Sha256", "username": "sam", "password": "sesame"}
            assert await change(client, "source", name="dcs", url=server.url, **login)
            assert not await change(client, "trust", source="dcs", thumbprint="00" * 20)
            server.call("trust", tmp_path / "certificates/agent.der")
            assert await change(client, "trust", source="dcs", thumbprint=thumbprint)
            assert await change(client, "browse", source="dcs")
            page = await shown(client, "live")
    assert "nsu=urn:plant;s=P101.Speed" in page and "sesame" not in page
