-- What the file was read as: a kind of file, or a benchmark. Null for a set that was made from another.
alter table gateway.datasets add column format text;
