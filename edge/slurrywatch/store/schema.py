"""The tables as the first release made them. This is never edited: `migrations.py` holds every later change.

Times are ms since 1970 UTC, and arrays are little-endian.
"""

SCHEMA_1 = (
    # JSON [[pump, signal, unit], ...]: what each number in a frame or minute is.
    "CREATE TABLE layouts (id INTEGER PRIMARY KEY, channels TEXT NOT NULL UNIQUE)",
    # Every poll, for all pumps at once: float64 readings and one quality byte each.
    """CREATE TABLE frames (
        id INTEGER PRIMARY KEY, time INTEGER NOT NULL, layout INTEGER NOT NULL,
        readings BLOB NOT NULL, qualities BLOB NOT NULL)""",
    # The last frame that each reader has dealt with.
    "CREATE TABLE cursors (name TEXT PRIMARY KEY, frame INTEGER NOT NULL) WITHOUT ROWID",
    # One pump's mean readings over one minute, polled or imported. Every result derives from these.
    """CREATE TABLE minutes (
        pump TEXT NOT NULL, time INTEGER NOT NULL, layout INTEGER NOT NULL, readings BLOB NOT NULL,
        PRIMARY KEY (pump, time)) WITHOUT ROWID""",
    # The earliest minute written since the last analysis began, which one that was, and which was last stored.
    """CREATE TABLE progress (
        pump TEXT PRIMARY KEY, changed_from INTEGER, claim INTEGER NOT NULL DEFAULT 0,
        stored INTEGER NOT NULL DEFAULT 0) WITHOUT ROWID""",
    # A cache of the engine's state; it can be deleted at any time.
    """CREATE TABLE checkpoints (
        pump TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, resume INTEGER NOT NULL, state BLOB NOT NULL)""",
    """CREATE TABLE days (
        pump TEXT NOT NULL, date TEXT NOT NULL, json TEXT NOT NULL, PRIMARY KEY (pump, date))""",
    """CREATE TABLE events (
        pump TEXT NOT NULL, start INTEGER NOT NULL, kind TEXT NOT NULL, signal TEXT NOT NULL,
        end INTEGER, message TEXT NOT NULL, PRIMARY KEY (pump, start, kind, signal))""",
    "CREATE TABLE evidence (pump TEXT PRIMARY KEY, json TEXT NOT NULL)",
    # The maintenance log.
    """CREATE TABLE work (
        id INTEGER PRIMARY KEY AUTOINCREMENT, pump TEXT NOT NULL, time INTEGER NOT NULL, kind TEXT NOT NULL,
        signal TEXT NOT NULL, note TEXT NOT NULL, by TEXT NOT NULL)""",
    # zlib-compressed items, one per line, that wait for a channel to accept them.
    """CREATE TABLE outbox (
        id INTEGER PRIMARY KEY AUTOINCREMENT, channel TEXT NOT NULL, samples INTEGER NOT NULL,
        created INTEGER NOT NULL, items INTEGER NOT NULL, payload BLOB NOT NULL)""",
    "CREATE INDEX outbox_by_channel ON outbox (channel, samples, id)",
    # Running totals of items and payload bytes, as a month's backlog is too long to count for every look.
    """CREATE TABLE channels (
        name TEXT PRIMARY KEY, held INTEGER NOT NULL DEFAULT 0, bytes INTEGER NOT NULL DEFAULT 0,
        delivered INTEGER NOT NULL DEFAULT 0, rejected INTEGER NOT NULL DEFAULT 0,
        dropped INTEGER NOT NULL DEFAULT 0) WITHOUT ROWID""",
    """CREATE TRIGGER outbox_added AFTER INSERT ON outbox BEGIN
        INSERT INTO channels (name, held, bytes) VALUES (new.channel, new.items, length(new.payload))
        ON CONFLICT (name) DO UPDATE SET held = held + excluded.held, bytes = bytes + excluded.bytes; END""",
    """CREATE TRIGGER outbox_removed AFTER DELETE ON outbox BEGIN
        UPDATE channels SET held = held - old.items, bytes = bytes - length(old.payload)
        WHERE name = old.channel; END""",
    "CREATE TABLE tallies (name TEXT PRIMARY KEY, count INTEGER NOT NULL) WITHOUT ROWID",
    # Troubles that are over in a moment, kept so that they are still reported after a restart.
    "CREATE TABLE incidents (key TEXT PRIMARY KEY, time INTEGER NOT NULL, message TEXT NOT NULL) WITHOUT ROWID",
    # A pump's results before `until` are final, because some of their minutes are gone.
    "CREATE TABLE seals (pump TEXT PRIMARY KEY, until INTEGER NOT NULL) WITHOUT ROWID",
    """CREATE TABLE rejected (
        id INTEGER PRIMARY KEY, channel TEXT NOT NULL, time INTEGER NOT NULL, reason TEXT NOT NULL,
        item TEXT NOT NULL)""",
    # `revision` rises with every change to any row; `told` is a JSON list of channels.
    """CREATE TABLE alarms (
        id INTEGER PRIMARY KEY, event_id TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, pump TEXT NOT NULL,
        subject TEXT NOT NULL, message TEXT NOT NULL, start INTEGER NOT NULL, raised INTEGER NOT NULL, cleared INTEGER,
        told TEXT NOT NULL, last_notice INTEGER, reminders INTEGER NOT NULL,
        acknowledged INTEGER, acknowledged_by TEXT NOT NULL,
        shelved INTEGER, shelved_by TEXT NOT NULL, shelved_until INTEGER, revision INTEGER NOT NULL)""",
    "CREATE INDEX alarms_by_revision ON alarms (revision)",
    "CREATE INDEX alarms_by_cleared ON alarms (cleared)",
    # Everything that people did to an alarm.
    """CREATE TABLE alarm_actions (
        id INTEGER PRIMARY KEY, alarm INTEGER NOT NULL, time INTEGER NOT NULL, action TEXT NOT NULL,
        by TEXT NOT NULL, until INTEGER)""",
    # Times that the alerts remember by name, such as each channel's last weekly summary.
    "CREATE TABLE alert_marks (name TEXT PRIMARY KEY, time INTEGER NOT NULL) WITHOUT ROWID",
    "CREATE INDEX events_by_end ON events (end)",
    # The days and events that InfluxDB shows. A day has no kind.
    """CREATE TABLE published (
        pump TEXT NOT NULL, time INTEGER NOT NULL, kind TEXT NOT NULL, signal TEXT NOT NULL,
        PRIMARY KEY (pump, time, kind, signal)) WITHOUT ROWID""",
    # How far each job has got in queueing its points.
    "CREATE TABLE published_marks (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    # Minutes that came from a file. Those from `sent_from` on have been queued, under the settings `sent_as`.
    """CREATE TABLE imported (
        id INTEGER PRIMARY KEY, pump TEXT NOT NULL, start INTEGER NOT NULL, end INTEGER NOT NULL,
        sent_from INTEGER NOT NULL, sent_as TEXT NOT NULL)""",
)
