{{/* Short enough for a pod's name, with "-members" and a revision's hash after it. */}}
{{- define "trackline.name" -}}
{{- ternary .Release.Name (printf "%s-trackline" .Release.Name) (contains "trackline" .Release.Name) | trunc 44 | trimSuffix "-" -}}
{{- end -}}

{{- define "trackline.secret" -}}
{{- .Values.auth.existingSecret | default (include "trackline.name" .) -}}
{{- end -}}

{{- define "trackline.selector" -}}
app.kubernetes.io/name: trackline
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "trackline.labels" -}}
{{ include "trackline.selector" . }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ .Chart.Name }}-{{ .Chart.Version }}
{{- end -}}

{{/* Every member's address on one port: (list $ "prefix" port). */}}
{{- define "trackline.members" -}}
{{- $root := index . 0 -}}
{{- $name := include "trackline.name" $root -}}
{{- $all := list -}}
{{- range $i := until (int $root.Values.members.count) -}}
{{- $all = append $all (printf "%s%s-%d.%s-members:%d" (index $ 1) $name $i $name (index $ 2)) -}}
{{- end -}}
{{- join "," $all -}}
{{- end -}}
