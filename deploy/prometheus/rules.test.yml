rule_files: [rules.yml]
tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="refwatch", instance="a"}', values: "1 0x90" }
      - { series: 'refwatch_outbox_parcels{destination="influxdb"}', values: "0+60x90" }
      - { series: 'refwatch_outbox_parcels{destination="draining"}', values: "9000-60x90" }
    alert_rule_test:
      - { eval_time: 3m, alertname: RefwatchDown, exp_alerts: [] }
      - eval_time: 10m
        alertname: RefwatchDown
        exp_alerts:
          - exp_labels: { severity: critical, job: refwatch, instance: a }
            exp_annotations: { summary: "refwatch on a does not answer, so nobody is watching its receivers." }
      - eval_time: 80m
        alertname: RefwatchDeliveryStuck
        exp_alerts:
          - exp_labels: { severity: warning, destination: influxdb }
            exp_annotations: { summary: The queue for influxdb is not draining. }
