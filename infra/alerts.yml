# Every gateway reports the same figures for the whole service, so these take the greatest and never the sum.
groups:
  - name: stayline
    rules:
      - alert: ChannelInAlarm
        expr: max by (channel) (stayline_channel_in_alarm) > 0
      - alert: ChannelIsSilent
        expr: max by (channel) (stayline_channel_health{state="silent"}) > 0
      - alert: ChannelIsSuspect
        expr: max by (channel) (stayline_channel_health{state="suspect"}) > 0
      # The three above cannot fire while the database's figures are left out of the metrics.
      - alert: ChannelsAreUnwatched
        expr: absent(stayline_channels_in_alarm)
        for: 2m
      - alert: MemberIsDue
        expr: max by (structure) (stayline_structure_members_due) > 0
      - alert: MemberIsInDoubt
        expr: max by (structure, state) (stayline_structure_members{state=~"not_assessed|early_breaks|silent|suspect"}) > 0
      - alert: StructureIsNotAssessed
        expr: max by (structure) (stayline_structure_assessment_failed) > 0
      - alert: PartIsAway
        expr: min by (part) (stayline_part_up) == 0 or up{job="stayline"} == 0
        for: 2m
      - alert: QueueIsSlow
        expr: max(stayline_queue_age_seconds) > 300
      - alert: WorkersAreDying
        expr: max(increase(stayline_lease_expiries_total[30m])) > 3
      - alert: JobsFailThroughNoFaultOfTheirs
        expr: max(increase(stayline_job_failures_total{code=~"internal_error|worker_lost"}[30m])) > 0
      - alert: WebhooksAreNotTaken
        expr: min(min_over_time(stayline_webhooks_pending[1h])) > 0
