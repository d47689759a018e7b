image: { digest: 'sha256:0000000000000000000000000000000000000000000000000000000000000000' }
worker: { autoscaling: { enabled: true }, disruptionBudget: { maxUnavailable: 25% } }
rawPort: { enabled: true }
ingress: { enabled: true, host: receipts.example.com }
networkPolicy: { queueFrom: [{ podSelector: { matchLabels: { app: pos } } }] }
