{{/* A peer: the pods of one component. Takes (list $ COMPONENT). */}}
{{- define "tillroll.peer" -}}
- podSelector:
    matchLabels:
      {{- include "tillroll.selectorLabels" . | nindent 6 }}
{{- end -}}

{{/* An ingress rule. Takes (list PORT PEERS); no peers means anyone. */}}
{{- define "tillroll.admit" -}}
- ports:
    - port: {{ first . }}
  {{- with last . }}
  from:
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end -}}

{{- with .Values.networkPolicy }}
{{- if .enabled }}
{{- $policy := . }}
{{- range $role := list "api" "worker" }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "tillroll.metadata" (list $ $role) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "tillroll.selectorLabels" (list $ $role) | nindent 6 }}
  policyTypes: [Ingress{{ if $policy.egress }}, Egress{{ end }}]
  ingress:
    {{- if eq $role "worker" }}
    {{- include "tillroll.admit" (list 3000 $policy.metricsFrom) | nindent 4 }}
    {{- else }}
    {{- include "tillroll.admit" (list 3000 $policy.httpFrom) | nindent 4 }}
    {{- if $policy.httpFrom }}
        {{- include "tillroll.peer" (list $ "test") | nindent 8 }}
        {{- with $policy.metricsFrom }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    {{- end }}
    {{- if $.Values.rawPort.enabled }}
    {{- include "tillroll.admit" (list 9100 $policy.rawFrom) | nindent 4 }}
    {{- end }}
    {{- end }}
  {{- with $policy.egress }}
  egress:
    - ports:
        - port: 53
          protocol: UDP
        - port: 53
          protocol: TCP
    - to:
        {{- include "tillroll.peer" (list $ "postgresql") | nindent 8 }}
        {{- include "tillroll.peer" (list $ "redis") | nindent 8 }}
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
{{- range $server, $port := dict "postgresql" 5432 "redis" 6379 }}
{{- if include "tillroll.bundled" (get $.Values $server) }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "tillroll.metadata" (list $ $server) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "tillroll.selectorLabels" (list $ $server) | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: {{ $port }}
      from:
        {{- include "tillroll.peer" (list $ "api") | nindent 8 }}
        {{- include "tillroll.peer" (list $ "worker") | nindent 8 }}
        {{- with $policy.queueFrom }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
{{- end }}
{{- end }}
{{- end }}
{{- end }}
