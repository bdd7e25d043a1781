# refwatch raises the alerts about receivers itself. These are about refwatch, scraped as job="refwatch".
groups:
  - name: refwatch
    rules:
      - alert: RefwatchDown
        expr: up{job="refwatch"} == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: refwatch on {{ $labels.instance }} does not answer, so nobody is watching its receivers.
      - alert: RefwatchTakesNoReadings
        expr: sum by (instance) (rate(refwatch_readings_total[15m])) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: refwatch on {{ $labels.instance }} has taken no reading for 20 minutes. Check its disk and its uplink.
      - alert: RefwatchDeliveryStuck
        expr: min_over_time(refwatch_outbox_parcels[30m]) > 10 and delta(refwatch_outbox_parcels[30m]) >= 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: The queue for {{ $labels.destination }} is not draining.
      - alert: RefwatchDeliveryRejected
        expr: increase(refwatch_outbox_rejected_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.destination }} has rejected data for good. The log says why."
