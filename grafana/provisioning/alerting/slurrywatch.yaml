# An agent reports every fault itself, except that it has stopped or is cut off.
apiVersion: 1
groups:
  - orgId: 1
    name: Agents
    folder: slurrywatch
    interval: 1m
    rules:
      - uid: slurrywatch-silent-agent
        title: A slurrywatch agent is silent
        condition: Silent
        # The newest five minutes are empty for a moment as they begin, so they must stay so.
        for: 10m
        noDataState: Alerting
        execErrState: Error
        labels:
          severity: critical
        annotations:
          summary: No word from the agent of {{ with .Labels.site }}{{ . }}{{ else }}any site{{ end }} for over ten minutes.
          description: Its pumps may be unwatched. Check the box, its link and `systemctl status slurrywatch`.
        data:
          - refId: Reports
            datasourceUid: slurrywatch
            # A site that has been silent for longer than this week counts as retired.
            relativeTimeRange: { from: 604800, to: 0 }
            model:
              refId: Reports
              datasource: { type: influxdb, uid: slurrywatch }
              rawQuery: true
              resultFormat: time_series
              query: >-
                SELECT count("pumps") AS "reports" FROM "agent_health" WHERE $timeFilter
                GROUP BY time(5m), "site" fill(0)
          - refId: Newest
            datasourceUid: __expr__
            relativeTimeRange: { from: 0, to: 0 }
            model:
              refId: Newest
              datasource: { type: __expr__, uid: __expr__ }
              type: reduce
              expression: Reports
              reducer: last
          - refId: Silent
            datasourceUid: __expr__
            relativeTimeRange: { from: 0, to: 0 }
            model:
              refId: Silent
              datasource: { type: __expr__, uid: __expr__ }
              type: threshold
              expression: Newest
              conditions:
                - evaluator: { type: lt, params: [1] }
