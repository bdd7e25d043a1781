"""From the outbox to hooks, InfluxDB and a centre."""
