{{/* The value that the cluster already holds, or else the new one. Takes (list $ COMPONENT KEY NEW). */}}
{{- define "tillroll.keptSecret" -}}
{{- $root := first . -}}
{{- $name := printf "%s-%s" (include "tillroll.fullname" $root) (index . 1) -}}
{{- $data := (lookup "v1" "Secret" $root.Release.Namespace $name | default dict).data | default dict -}}
{{- get $data (index . 2) | b64dec | default (last .) -}}
{{- end -}}

{{/* The volumes outlive an uninstall, so the secrets that open them do too. Takes (list $ COMPONENT). */}}
{{- define "tillroll.secretHead" -}}
apiVersion: v1
kind: Secret
metadata:
  {{- include "tillroll.metadata" . | nindent 2 }}
  annotations:
    helm.sh/resource-policy: keep
type: Opaque
{{- end -}}
