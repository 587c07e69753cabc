-- Makes room for schema.sql in a history of format 1. No snapshot is rewritten.
ALTER TABLE machines RENAME TO machines_1;
ALTER TABLE hooks RENAME TO hooks_1;
ALTER TABLE snapshots ADD COLUMN point TEXT;
DROP INDEX hooks_to_run;
DROP INDEX snapshots_by_file;
