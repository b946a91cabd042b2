# Alerts call a person. They protect nothing: the controller's own interlocks do that.
groups:
  - name: sunward
    rules:
      - alert: SunwardUnreachable
        expr: up{job=~"sunward.*"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped. It may be standing in the sun."

      - alert: SunwardLoopSilent
        expr: sunward_loop_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The control loop of {{ $labels.instance }} does not report."

      - alert: SunwardOnSunWithoutPermission
        expr: sunward_permitted == 0 and sunward_sun_separation_degrees < 2 and sunward_sun_elevation_degrees > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} points at the sun without permission."

      - alert: SunwardMoveOverdue
        expr: sunward_warning_active{cause="move-overdue"} == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has not reached its park or stow position."

      - alert: SunwardResetNeeded
        expr: sunward_trip_active == 1 and ignoring (cause) sunward_reset_needed == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has tripped ({{ $labels.cause }}) and waits for a reset."

      - alert: SunwardNotTracking
        expr: >
          sunward_tracking_wanted == 1 and sunward_reset_needed == 0
          and sunward_sun_elevation_degrees > 20
          and ignoring (state) sunward_state{state="tracking"} == 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has not tracked for an hour, with the sun up."

      - alert: SunwardNearTemperatureLimit
        expr: sunward_temperature_celsius > sunward_limit_temperature_celsius - 3
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.sensor }} of {{ $labels.instance }} is within 3 K of its limit."

      - alert: SunwardWarning
        expr: sunward_warning_active{cause!="move-overdue"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} warns: {{ $labels.cause }}."

      - alert: SunwardHistoryFailing
        expr: sunward_history_ok == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot write its history. Its events say why."

      # The sun moves 0.04° in ten seconds.
      - alert: SunwardClockOff
        expr: abs(sunward_clock_timestamp_seconds - timestamp(sunward_clock_timestamp_seconds)) > 10
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The clock of {{ $labels.instance }} is over 10 s from that of Prometheus."
