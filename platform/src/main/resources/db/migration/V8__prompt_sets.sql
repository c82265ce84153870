-- False for a set of prompts and rubrics alone, which nothing can judge yet.
alter table gateway.datasets add column has_responses boolean not null default true;
