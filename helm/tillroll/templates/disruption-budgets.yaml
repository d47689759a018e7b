{{- range $role := list "api" "worker" }}
{{- $budget := (get $.Values $role).disruptionBudget }}
{{- if $budget.enabled }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "tillroll.metadata" (list $ $role) | nindent 2 }}
spec:
  maxUnavailable: {{ $budget.maxUnavailable }}
  selector:
    matchLabels:
      {{- include "tillroll.selectorLabels" (list $ $role) | nindent 6 }}
{{- end }}
{{- end }}
