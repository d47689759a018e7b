{{- if include "tillroll.bundled" .Values.redis }}
{{- $name := printf "%s-redis" (include "tillroll.fullname" .) }}
{{- $password := include "tillroll.keptSecret" (list . "redis" "password" (randAlphaNum 32)) }}
{{ include "tillroll.secretHead" (list . "redis") }}
data:
  password: {{ b64enc $password | quote }}
  {{ .Values.redis.urlKey }}: {{ printf "redis://:%s@%s:6379" $password $name | b64enc | quote }}
---
{{ include "tillroll.serverService" (list . "redis" 6379) }}
---
{{ include "tillroll.serverHead" (list . "redis") }}
      containers:
        - name: redis
          image: {{ .Values.redis.image | quote }}
          args: [redis-server, --requirepass, $(REDISCLI_AUTH), --appendonly, "yes", --maxmemory-policy, noeviction]
          env:
            {{- include "tillroll.secretEnv" (list "REDISCLI_AUTH" $name "password") | nindent 12 }}
          ports:
            - name: redis
              containerPort: 6379
          readinessProbe:
            exec:
              command: [sh, -c, redis-cli ping | grep -q PONG]
            periodSeconds: 5
            timeoutSeconds: 3
          securityContext:
            {{- toYaml .Values.securityContext | nindent 12 }}
          resources:
            {{- toYaml .Values.redis.resources | nindent 12 }}
          volumeMounts:
            - name: data
              mountPath: /data
{{- end }}
