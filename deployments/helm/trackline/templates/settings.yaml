apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "trackline.name" . }}
  labels:
    {{- include "trackline.labels" . | nindent 4 }}
data:
  trackline.yaml: |
    {{- toYaml .Values.config | nindent 4 }}
{{- if not .Values.auth.existingSecret }}
---
apiVersion: v1
kind: Secret
metadata:
  name: {{ include "trackline.name" . }}
  labels:
    {{- include "trackline.labels" . | nindent 4 }}
stringData:
  token: {{ required "set auth.token or auth.existingSecret: a node does not listen beyond loopback without credentials" .Values.auth.token | quote }}
{{- end }}
