{{- if not .Values.nats.url }}
{{- $name := include "trackline.name" . }}
{{- $count := int .Values.members.count }}
{{- if not (has $count (list 1 3 5)) }}
{{- fail "members.count must be 1, 3 or 5; add workers for more tracking power" }}
{{- end }}
{{- $args := list "--listen=:4222" "--data=/data" (printf "--sync=%s" .Values.members.sync) }}
{{- if gt $count 1 }}
{{- $args = concat $args (list "--cluster=:6222" "--replicas=3" (printf "--routes=%s" (include "trackline.members" (list . "" 6222)))) }}
{{- end }}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ $name }}
  labels:
    {{- include "trackline.labels" . | nindent 4 }}
spec:
  serviceName: {{ $name }}-members
  replicas: {{ $count }}
  # No member is ready until most of them are up.
  podManagementPolicy: Parallel
  # Time for a restarted member's copies to catch up before the next one leaves.
  minReadySeconds: 15
  selector:
    matchLabels:
      {{- include "trackline.selector" . | nindent 6 }}
      app.kubernetes.io/component: member
  template:
    {{- include "trackline.pod" (dict "root" . "role" "member" "args" $args "resources" .Values.members.resources) | nindent 4 }}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.members.storageClass }}
        storageClassName: {{ . | quote }}
        {{- end }}
        resources:
          requests: {storage: {{ .Values.members.volumeSize | quote }}}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}-members
  labels:
    {{- include "trackline.labels" . | nindent 4 }}
spec:
  clusterIP: None
  # Members must find one another in order to become ready.
  publishNotReadyAddresses: true
  selector:
    {{- include "trackline.selector" . | nindent 4 }}
    app.kubernetes.io/component: member
  ports:
    - {name: nats, port: 4222}
    - {name: routes, port: 6222}
{{- if gt $count 1 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ $name }}
  labels:
    {{- include "trackline.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "trackline.selector" . | nindent 6 }}
      app.kubernetes.io/component: member
{{- end }}
{{- end }}
