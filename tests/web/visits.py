"""The page on a test's own store and port."""

import json
import re
import time
from contextlib import asynccontextmanager, closing

import aiohttp

from slurrywatch.alerts.alarm import Alarm, Kind
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.messages import verbatim
from slurrywatch.store import alarms
from slurrywatch.store.database import open_store, transaction
from slurrywatch.web.server import serving
from tests.plants import config_from


def configured(plant, web="", site=""):
    text = (plant / "plant.toml").read_text().replace('timezone = "UTC"', site or 'timezone = "UTC"')
    return config_from(plant, f'{text}\n[web]\nlisten = "127.0.0.1:0"\n{web}\n')


@asynccontextmanager
async def client_of(config, status=None):
    async with serving(config, status or AgentStatus()) as address, aiohttp.ClientSession(address) as client:
        yield client


async def text_of(client, path):
    response = await client.get(path)
    assert response.status == 200
    return (await response.text()).replace("\u00a0", " ")


async def json_of(client, path):
    return await (await client.get(path, raise_for_status=True)).json()


def chart_specs(html):
    return [json.loads(text) for text in re.findall(r'<script type="application/json">(.*?)</script>', html)]


def raise_alarm(config, kind=Kind.WEAR_LIMIT, pump="B-2"):
    now = round(time.time() * 1000)
    with closing(open_store(config.site.state_dir)) as db, transaction(db):
        alarms.save(db, [Alarm(f"{kind}-{pump}", kind, pump, "", verbatim("Something is wrong."), now, now)])
