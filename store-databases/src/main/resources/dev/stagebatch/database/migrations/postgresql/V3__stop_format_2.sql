-- Every write of format 2 names this column to take its lock, so a node that still runs that release now fails.
ALTER TABLE stagebatch_lock RENAME COLUMN unused TO format_3;
