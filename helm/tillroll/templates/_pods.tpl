{{/* Takes (list VARIABLE SECRET KEY). */}}
{{- define "tillroll.secretEnv" -}}
- name: {{ index . 0 }}
  valueFrom:
    secretKeyRef:
      name: {{ index . 1 | quote }}
      key: {{ index . 2 | quote }}
{{- end -}}

{{- define "tillroll.databaseEnv" -}}
{{- $database := .Values.postgresql -}}
{{- if not (or $database.enabled $database.existingSecret) -}}
{{- fail "Set postgresql.existingSecret, or postgresql.enabled for a trial." -}}
{{- end -}}
{{- $secret := default (printf "%s-postgresql" (include "tillroll.fullname" .)) $database.existingSecret -}}
{{ include "tillroll.secretEnv" (list "DATABASE_URL" $secret $database.urlKey) }}
{{- /* On a first install the database may be minutes behind. */}}
- name: STARTUP_WAIT_SECONDS
  value: "300"
{{- end -}}

{{/* Takes (list $ ROLE). */}}
{{- define "tillroll.env" -}}
{{- $root := first . -}}
{{- $values := $root.Values -}}
{{- $keys := include "tillroll.keysSecret" $root -}}
- name: HOST
  value: "0.0.0.0"
- name: PORT
  value: "3000"
- name: CONVERSION_THREADS
  value: {{ (get $values (last .)).threads | quote }}
- name: SHUTDOWN_TIMEOUT_SECONDS
  value: {{ $values.shutdownTimeoutSeconds | quote }}
{{ include "tillroll.databaseEnv" $root }}
{{ include "tillroll.secretEnv" (list "JOURNAL_SIGNING_KEY" $keys $values.keys.signingKeyKey) }}
{{ include "tillroll.secretEnv" (list "ADMIN_KEY" $keys $values.keys.adminKeyKey) }}
{{- if or $values.redis.enabled $values.redis.existingSecret }}
{{- $secret := default (printf "%s-redis" (include "tillroll.fullname" $root)) $values.redis.existingSecret }}
{{ include "tillroll.secretEnv" (list "REDIS_URL" $secret $values.redis.urlKey) }}
{{- end }}
{{- if and (eq (last .) "api") $values.rawPort.enabled }}
- name: RAW_HOST
  value: "0.0.0.0"
- name: RAW_PORT
  value: "9100"
{{- end }}
{{- range $name, $value := $values.settings }}
- name: {{ $name }}
  {{- /* Printed plainly, a large number would become 1.6777216e+07. */}}
  value: {{ ternary $value (toJson $value) (kindIs "string" $value) | quote }}
{{- end }}
{{- with $values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end -}}

{{/* What every pod of the chart has. */}}
{{- define "tillroll.podBasics" -}}
serviceAccountName: {{ include "tillroll.serviceAccountName" . }}
automountServiceAccountToken: false
enableServiceLinks: false
{{- with .Values.imagePullSecrets }}
imagePullSecrets:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end -}}

{{/* What every container of Tillroll's image has. */}}
{{- define "tillroll.containerBasics" -}}
image: {{ include "tillroll.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  {{- toYaml .Values.securityContext | nindent 2 }}
{{- end -}}

{{- define "tillroll.volumeMounts" -}}
- name: tmp
  mountPath: /tmp
{{- with .Values.extraVolumeMounts }}
{{ toYaml . }}
{{- end }}
{{- end -}}

{{/* The images of PostgreSQL and Redis both have their user at 999. */}}
{{- define "tillroll.serverSecurityContext" -}}
runAsNonRoot: true
runAsUser: 999
runAsGroup: 999
fsGroup: 999
fsGroupChangePolicy: OnRootMismatch
seccompProfile:
  type: RuntimeDefault
{{- end -}}

{{/* Takes the values of postgresql or redis. */}}
{{- define "tillroll.dataClaim" -}}
- metadata:
    name: data
  spec:
    accessModes: [ReadWriteOnce]
    {{- with .storageClass }}
    storageClassName: {{ . | quote }}
    {{- end }}
    resources:
      requests:
        storage: {{ .storage }}
{{- end -}}

{{/* The Service of a bundled server. Takes (list $ COMPONENT PORT). */}}
{{- define "tillroll.serverService" -}}
{{- $self := initial . -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "tillroll.metadata" $self | nindent 2 }}
spec:
  selector:
    {{- include "tillroll.selectorLabels" $self | nindent 4 }}
  ports:
    - name: {{ last $self }}
      port: {{ last . }}
      targetPort: {{ last $self }}
{{- end -}}

{{/* A bundled server's StatefulSet, up to its containers. Takes (list $ COMPONENT). */}}
{{- define "tillroll.serverHead" -}}
{{- $root := first . -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "tillroll.metadata" . | nindent 2 }}
spec:
  serviceName: {{ include "tillroll.fullname" $root }}-{{ last . }}
  replicas: 1
  selector:
    matchLabels:
      {{- include "tillroll.selectorLabels" . | nindent 6 }}
  volumeClaimTemplates:
    {{- include "tillroll.dataClaim" (get $root.Values (last .)) | nindent 4 }}
  template:
    metadata:
      # Without the version, so that an upgrade of Tillroll does not restart the server.
      labels:
        {{- include "tillroll.selectorLabels" . | nindent 8 }}
    spec:
      {{- include "tillroll.podBasics" $root | nindent 6 }}
      securityContext:
        {{- include "tillroll.serverSecurityContext" . | nindent 8 }}
{{- end -}}
