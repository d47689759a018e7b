{{- if and .Values.keda.enabled .Values.worker.autoscaling.enabled }}
{{- fail "Choose keda.enabled or worker.autoscaling.enabled: two autoscalers would undo each other." }}
{{- end }}
{{- range $role := list "api" "worker" }}
{{- with (get $.Values $role).autoscaling }}
{{- if .enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "tillroll.metadata" (list $ $role) | nindent 2 }}
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: {{ include "tillroll.fullname" $ }}-{{ $role }}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ .maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: {{ .targetCPUUtilizationPercentage }}
{{- end }}
{{- end }}
{{- end }}
{{- with .Values.keda }}
{{- if .enabled }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "tillroll.metadata" (list $ "worker") | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "tillroll.fullname" $ }}-worker
  minReplicaCount: {{ .minReplicas }}
  maxReplicaCount: {{ .maxReplicas }}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: {{ required "keda.prometheusUrl is needed with keda.enabled." .prometheusUrl | quote }}
        # Every pod reports the same figure, hence the max.
        query: >-
          max(tillroll_jobs_pending{namespace="{{ $.Release.Namespace }}",
          service="{{ include "tillroll.fullname" $ }}-api", status="queued"})
        threshold: {{ int .targetQueueDepth | quote }}
{{- end }}
{{- end }}
