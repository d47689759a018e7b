{{- if not .Values.keys.existingSecret }}
{{- $keys := .Values.keys }}
{{ include "tillroll.secretHead" (list . "keys") }}
data:
  {{ $keys.adminKeyKey }}: {{ include "tillroll.keptSecret" (list . "keys" $keys.adminKeyKey (randAlphaNum 48)) | b64enc | quote }}
  {{ $keys.signingKeyKey }}: {{ include "tillroll.keptSecret" (list . "keys" $keys.signingKeyKey (randAlphaNum 64 | sha256sum)) | b64enc | quote }}
{{- end }}
