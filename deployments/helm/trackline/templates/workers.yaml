{{- if gt (int .Values.workers.count) 0 }}
{{- $url := .Values.nats.url | default (include "trackline.members" (list . "nats://" 4222)) }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "trackline.name" . }}-workers
  labels:
    {{- include "trackline.labels" . | nindent 4 }}
spec:
  replicas: {{ int .Values.workers.count }}
  selector:
    matchLabels:
      {{- include "trackline.selector" . | nindent 6 }}
      app.kubernetes.io/component: worker
  template:
    {{- include "trackline.pod" (dict "root" . "role" "worker" "args" (list (printf "--nats=%s" $url) "--wait=2m") "resources" .Values.workers.resources) | nindent 4 }}
{{- else if .Values.nats.url }}
{{- fail "with nats.url there are no members, so workers.count must be 1 or more" }}
{{- end }}
