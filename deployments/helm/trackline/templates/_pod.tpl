{{/* The pod of a member or of a worker: (dict "root" $ "role" "member" "args" (list) "resources" (dict)). */}}
{{- define "trackline.pod" -}}
{{- $root := .root -}}
{{- $values := $root.Values -}}
{{- $scheme := ternary "HTTP" "HTTPS" (empty $values.tls.existingSecret) -}}
metadata:
  labels:
    {{- include "trackline.labels" $root | nindent 4 }}
    app.kubernetes.io/component: {{ .role }}
  annotations:
    checksum/config: {{ toYaml $values.config | sha256sum | quote }}
spec:
  automountServiceAccountToken: false
  # A service's variables start with its name, and would be taken for flags.
  enableServiceLinks: false
  terminationGracePeriodSeconds: 30
  securityContext:
    runAsNonRoot: true
    runAsUser: 65532
    runAsGroup: 65532
    fsGroup: 65532
    fsGroupChangePolicy: OnRootMismatch
    seccompProfile: {type: RuntimeDefault}
  imagePullSecrets: {{ toJson $values.image.pullSecrets }}
  nodeSelector: {{ toJson $values.nodeSelector }}
  tolerations: {{ toJson $values.tolerations }}
  affinity:
    podAntiAffinity:
      preferredDuringSchedulingIgnoredDuringExecution:
        - weight: 100
          podAffinityTerm:
            topologyKey: kubernetes.io/hostname
            labelSelector:
              matchLabels:
                {{- include "trackline.selector" $root | nindent 16 }}
                app.kubernetes.io/component: {{ .role }}
  containers:
    - name: trackline
      image: {{ printf "%s:%v" $values.image.repository $values.image.tag | quote }}
      imagePullPolicy: {{ $values.image.pullPolicy }}
      args:
        - serve
        - --name=$(POD_NAME)
        - --http=:8080
        - --config=/etc/trackline/config/trackline.yaml
        - --partitions={{ int $values.partitions }}
        - --storage={{ $values.storage }}
        {{- if $values.tls.existingSecret }}
        - --tls-cert=/etc/trackline/tls/tls.crt
        - --tls-key=/etc/trackline/tls/tls.key
        - --tls-ca=/etc/trackline/tls/ca.crt
        {{- end }}
        {{- toYaml .args | nindent 8 }}
      env:
        - name: POD_NAME
          valueFrom: {fieldRef: {fieldPath: metadata.name}}
        - name: TRACKLINE_TOKEN
          valueFrom: {secretKeyRef: {name: {{ include "trackline.secret" $root }}, key: token}}
        - name: TRACKLINE_HTTP_TOKEN
          valueFrom: {secretKeyRef: {name: {{ include "trackline.secret" $root }}, key: http-token, optional: true}}
        {{- if eq .role "member" }}
        - name: TRACKLINE_FEED_PASSWORD
          valueFrom: {secretKeyRef: {name: {{ include "trackline.secret" $root }}, key: feed-password, optional: true}}
        {{- end }}
      ports:
        - {name: http, containerPort: 8080}
        {{- if eq .role "member" }}
        - {name: nats, containerPort: 4222}
        - {name: routes, containerPort: 6222}
        {{- end }}
      livenessProbe:
        httpGet: {path: /healthz, port: http, scheme: {{ $scheme }}}
        timeoutSeconds: 5
        failureThreshold: 6
      # Patient enough that an election does not take every node out of the service.
      readinessProbe:
        httpGet: {path: /readyz, port: http, scheme: {{ $scheme }}}
        periodSeconds: 5
        timeoutSeconds: 3
        failureThreshold: 6
      resources: {{ toJson .resources }}
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL]}
      volumeMounts:
        - {name: config, mountPath: /etc/trackline/config, readOnly: true}
        {{- if $values.tls.existingSecret }}
        - {name: tls, mountPath: /etc/trackline/tls, readOnly: true}
        {{- end }}
        {{- if eq .role "member" }}
        - {name: data, mountPath: /data}
        {{- end }}
  volumes:
    - name: config
      configMap: {name: {{ include "trackline.name" $root }}}
    {{- if $values.tls.existingSecret }}
    - name: tls
      secret: {secretName: {{ $values.tls.existingSecret }}}
    {{- end }}
{{- end -}}
