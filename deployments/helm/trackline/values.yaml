# Build the image with deployments/image.sh, and push it to your own registry.
image:
  repository: trackline
  tag: local
  pullPolicy: IfNotPresent
  pullSecrets: []

# Give one of the two. The Secret has the key "token", and may have "http-token"
# (admits to HTTP alone) and "feed-password" (of the publish-only user "feed").
auth:
  token: ""
  existingSecret: ""

# A Secret with tls.crt, tls.key and ca.crt turns TLS on for every port. The
# certificate is used by servers and clients alike, and must name the service and
# *.RELEASE-trackline-members.
tls:
  existingSecret: ""

# The configuration file: see "trackline config show". A change restarts the
# nodes one by one, and tracks survive.
config: {}

# These two are fixed when the logs are first made.
partitions: 16
storage: 8GiB

# Members have NATS inside and keep the logs.
members:
  # 1, 3 or 5. A single member cannot later grow into a cluster.
  count: 3
  # "always" outlives a power cut, and is slower.
  sync: periodic
  # Leave a third more than storage.
  volumeSize: 12Gi
  storageClass: ""
  resources:
    requests: {cpu: "1", memory: 1Gi}

# Workers only track. They keep nothing, so their count may change freely.
workers:
  count: 0
  resources:
    requests: {cpu: "1", memory: 512Mi}

# The URL of an existing NATS cluster with JetStream, which takes auth's token.
# There are then no members, and workers.count must be 1 or more.
nats:
  url: ""

service:
  type: ClusterIP

# For the Prometheus operator.
serviceMonitor:
  enabled: false
  labels: {}

nodeSelector: {}
tolerations: []
