apiVersion: v1
kind: Service
metadata:
  name: {{ include "trackline.name" . }}
  labels:
    {{- include "trackline.labels" . | nindent 4 }}
spec:
  type: {{ .Values.service.type }}
  # Workers have no port named nats, so that one leads to members alone.
  selector:
    {{- include "trackline.selector" . | nindent 4 }}
  ports:
    - {name: http, port: 8080, targetPort: http}
    {{- if not .Values.nats.url }}
    - {name: nats, port: 4222, targetPort: nats}
    {{- end }}
