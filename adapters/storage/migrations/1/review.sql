CREATE INDEX outages_by_start ON outages (start);

CREATE INDEX outages_to_review ON outages (start) WHERE operator_cause IS NULL AND automatic_cause IN ('failure', 'replaced');

CREATE INDEX outages_that_are_failures ON outages (start) WHERE coalesce(operator_cause, automatic_cause) = 'failure';
