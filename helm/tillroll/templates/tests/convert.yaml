apiVersion: v1
kind: Pod
metadata:
  {{- include "tillroll.metadata" (list . "test") | nindent 2 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  {{- include "tillroll.podBasics" . | nindent 2 }}
  restartPolicy: Never
  securityContext:
    {{- toYaml .Values.podSecurityContext | nindent 4 }}
  containers:
    - name: test
      {{- include "tillroll.containerBasics" . | nindent 6 }}
      # It converts and does not submit, because a job would stay in the journal for good.
      command:
        - node
        - --input-type=module
        - --eval
        - |
          const [api] = process.argv.slice(1);
          async function expect(route, text, init) {
            const response = await fetch(api + route, init);
            const body = await response.text();
            if (!response.ok || !body.includes(text)) throw new Error(route + ' gave ' + response.status + ' ' + body);
            console.log('ok', route);
          }
          const headers = { Authorization: 'Bearer ' + process.env.ADMIN_KEY };
          await expect('/readyz', 'ok');
          await expect('/v1/convert?format=txt', 'CHART TEST', { method: 'POST', headers, body: '\x1b@CHART TEST\n' });
          await expect('/v1/jobs?limit=1', 'items', { headers });
      args: ["http://{{ include "tillroll.fullname" . }}-api:{{ .Values.service.port }}"]
      env:
        {{- include "tillroll.secretEnv" (list "ADMIN_KEY" (include "tillroll.keysSecret" .) .Values.keys.adminKeyKey) | nindent 8 }}
      resources:
        requests:
          cpu: 50m
          memory: 64Mi
        limits:
          memory: 256Mi
