import pickle
import zlib
from dataclasses import replace

import pytest

from slurrywatch.analysis.engine import Engine
from slurrywatch.model.pump import Method
from slurrywatch.model.signals import Signal
from slurrywatch.store import checkpoints
from slurrywatch_sim.spec import Fault, PumpSpec
from tests.plants import simulate
from tests.stores import reloaded


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("enums_by_name", [False, True], ids=["this Python", "as Python 3.11.2"])
def test_a_loaded_engine_goes_on_as_the_saved_one_does(db, monkeypatch, caplog, method, enums_by_name):
    if enums_by_name:
        for enum in (Signal, Method):
            monkeypatch.setattr(enum, "__reduce_ex__", lambda member, _: (getattr, (type(member), member.name)))
    _, pump, readings = simulate(PumpSpec(faults=(Fault("density", 9, 14, kind="missing"),)), 14, step=900)
    samples = pump.to_si(readings)
    engine = Engine([replace(pump.model, wear=replace(pump.model.wear, method=method))], "UTC")
    engine.run({pump.id: [samples[:960]]})
    claim = reloaded(db, checkpoints.serialise(engine))
    assert (caplog.text, claim.resume_at) == ("", 5)
    later = engine.run({pump.id: [samples[960:]]})
    assert later[pump.id].days
    assert claim.engine.run({pump.id: [samples[960:]]}) == later


@pytest.mark.parametrize("state", [b"garbled", zlib.compress(b"garbled"), zlib.compress(pickle.dumps("no engine"))])
def test_a_checkpoint_that_does_not_load_is_logged_and_costs_a_replay(db, caplog, state):
    claim = reloaded(db, state)
    assert (claim.engine, claim.resume_at) == (None, 0)
    assert "The checkpoint of A cannot be loaded" in caplog.text


def test_a_checkpoint_cannot_call_foreign_code(db, capsys, caplog):
    class Talker:
        def __reduce__(self):
            return print, ("ran",)

    assert reloaded(db, zlib.compress(pickle.dumps(Talker()))).engine is None
    assert capsys.readouterr().out == ""
    assert "builtins.print does not belong in a checkpoint" in caplog.text
