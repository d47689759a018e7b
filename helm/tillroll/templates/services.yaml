apiVersion: v1
kind: Service
metadata:
  {{- include "tillroll.metadata" (list . "api") | nindent 2 }}
  {{- with .Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "tillroll.selectorLabels" (list . "api") | nindent 4 }}
  ports:
    - name: http
      port: {{ .Values.service.port }}
      targetPort: http
---
# Only for Prometheus to find the workers.
apiVersion: v1
kind: Service
metadata:
  {{- include "tillroll.metadata" (list . "worker") | nindent 2 }}
spec:
  clusterIP: None
  selector:
    {{- include "tillroll.selectorLabels" (list . "worker") | nindent 4 }}
  ports:
    - name: http
      port: 3000
      targetPort: http
{{- with .Values.rawPort }}
{{- if .enabled }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "tillroll.metadata" (list $ "raw") | nindent 2 }}
  {{- with .annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .type }}
  {{- if ne .type "ClusterIP" }}
  # A till is known by its address, which the other policy would replace.
  externalTrafficPolicy: Local
  {{- end }}
  {{- with .loadBalancerSourceRanges }}
  loadBalancerSourceRanges:
    {{- toYaml . | nindent 4 }}
  {{- end }}
  selector:
    {{- include "tillroll.selectorLabels" (list $ "api") | nindent 4 }}
  ports:
    - name: raw
      port: {{ .port }}
      targetPort: raw
{{- end }}
{{- end }}
