-- Fills the tables of schema.sql from those of format 1.
INSERT INTO machines (id, name, folder, facts, reported_state, reported_attention, arrived_unix_s)
SELECT id, name, folder, facts, reported_state, reported_attention, arrived_unix_s FROM machines_1;

-- Only the latest call of a hook still tells the truth.
INSERT INTO hooks (id, machine, hook, environment, attempts, due_unix_s, delivered_unix_s)
SELECT id, machine, hook, environment, attempts,
    iif(id = max(id) OVER (PARTITION BY machine, hook), due_unix_s, NULL), delivered_unix_s
FROM hooks_1;

-- Each unbroken stretch of damage becomes an alarm.
WITH marked AS (
    SELECT machine, number, state, sum(state = 'healthy') OVER (PARTITION BY machine ORDER BY number) AS stretch
    FROM snapshots
), stretches AS (
    SELECT machine, min(number) AS first, max(number) AS last, max(state = 'critical') AS was_critical
    FROM marked WHERE state <> 'healthy' GROUP BY machine, stretch
)
INSERT INTO alarms (name, kind, state, worst_state, fault, raised, raised_date, ended, ended_date)
SELECT m.name, 'damage', l.state, iif(was_critical, 'critical', 'damaged'), l.fault,
    strftime('%Y-%m-%dT%H:%M:%SZ', coalesce(unixepoch(f.date), m.arrived_unix_s), 'unixepoch'), f.date,
    iif(n.number IS NULL, NULL, strftime('%Y-%m-%dT%H:%M:%SZ', coalesce(unixepoch(n.date), m.arrived_unix_s), 'unixepoch')), n.date
FROM stretches s
JOIN machines m ON m.id = s.machine
JOIN snapshots f ON f.machine = s.machine AND f.number = s.first
JOIN snapshots l ON l.machine = s.machine AND l.number = s.last
LEFT JOIN snapshots n ON n.machine = s.machine AND n.number = s.last + 1
ORDER BY s.machine, s.first;

-- Attention that was told is not told again.
INSERT INTO alarms (name, kind, raised)
SELECT m.name, kinds.value, strftime('%Y-%m-%dT%H:%M:%SZ', m.arrived_unix_s, 'unixepoch')
FROM machines m, json_each('["' || replace(m.reported_attention, ' ', '","') || '"]') kinds
WHERE kinds.value <> '';

DROP TABLE machines_1;
DROP TABLE hooks_1;
