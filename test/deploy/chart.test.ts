import { once } from 'node:events';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { SETTINGS } from '../../src/platform/settings-table.js';
import { readSettings } from '../../src/platform/settings.js';
import { CHART, helm, render } from './helm.js';
import { containersOf, environmentOf, existingSecrets, find, podsOf, secretsOf, validate } from './manifests.js';

const VALUES = 'test/deploy/values';
const valueFiles = [`${CHART}/values.yaml`, ...(await readdir(VALUES)).map((name) => `${VALUES}/${name}`)];

describe.each(valueFiles)('with %s', (file) => {
  let manifests;
  beforeAll(async () => {
    manifests = await render('--values', file);
  });

  test('helm lint passes', async () => {
    expect(await helm('lint', '--strict', CHART, '--values', file)).toContain('0 chart(s) failed');
  });

  test('every manifest fits its schema and has a name that Kubernetes accepts', async () => {
    for (const manifest of manifests) {
      await validate(manifest);
      expect(manifest.metadata.name).toMatch(/^[a-z][a-z0-9-]{0,50}[a-z0-9]$/);
    }
  });

  test("Tillroll's containers get only settings that it reads, once each, with values that it accepts", () => {
    const secrets = { ...existingSecrets(), ...secretsOf(manifests) };
    for (const container of podsOf(manifests.filter((it) => it.kind === 'Deployment')).flatMap(containersOf)) {
      const env = environmentOf(container, secrets);
      expect(Object.keys(SETTINGS.shape)).toEqual(expect.arrayContaining(Object.keys(env)));
      expect(Object.keys(env)).toHaveLength(container.env.length);
      expect(readSettings(env).DATABASE_URL).toBeDefined();
    }
  });

  test('every pod meets the restricted security standard and has resources', () => {
    for (const pod of podsOf(manifests)) {
      expect(pod.spec).toMatchObject({
        automountServiceAccountToken: false,
        securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
      });
      for (const container of containersOf(pod)) {
        expect(container).toMatchObject({
          securityContext: {
            allowPrivilegeEscalation: false,
            readOnlyRootFilesystem: true,
            capabilities: { drop: ['ALL'] },
          },
          resources: { requests: { cpu: expect.anything() }, limits: { memory: expect.anything() } },
        });
      }
    }
  });

  test('each selector finds one kind of pod, and each Service a port of it', () => {
    for (const { kind, spec } of manifests.filter((it) => it.kind !== 'ServiceMonitor')) {
      const selector = kind === 'Service' ? spec.selector : (spec?.selector ?? spec?.podSelector)?.matchLabels;
      if (!selector) continue;
      const pods = podsOf(manifests).filter(({ metadata }) =>
        Object.entries(selector).every(([label, value]) => metadata.labels[label] === value),
      );
      expect(pods).toHaveLength(1);
      const ports = pods[0].spec.containers[0].ports.map((port) => port.name);
      if (kind === 'Service') expect(ports).toContain(spec.ports[0].targetPort);
    }
  });

  test('a Deployment has either a number of replicas or an autoscaler', () => {
    const scaled = manifests.map((it) => it.spec?.scaleTargetRef?.name);
    for (const { metadata, spec } of manifests.filter((it) => it.kind === 'Deployment')) {
      expect(scaled.includes(metadata.name)).toBe(spec.replicas === undefined);
    }
  });
});

test('the schema check notices a misspelt key and a wrong type', async () => {
  const deployment = find(await render(), 'Deployment', 'api');
  deployment.spec.template.spec.containers[0].readynessProbe = {};
  await expect(validate(deployment)).rejects.toThrow('containers.0.readynessProbe');
  deployment.spec.replicas = 'two';
  await expect(validate(deployment)).rejects.toThrow('replicas must be integer');
});

test("the chart's version of the application is the package's", async () => {
  const { appVersion } = parse(await readFile(`${CHART}/Chart.yaml`, 'utf8'));
  expect(appVersion).toBe(JSON.parse(await readFile('package.json', 'utf8')).version);
});

test('existing Secrets replace the bundled servers and the generated keys', async () => {
  const kinds = (await render('--values', `${VALUES}/production.yaml`)).map((it) => it.kind);
  expect(kinds).not.toContain('StatefulSet');
  expect(kinds).not.toContain('Secret');
});

test.each([
  ['api.replica=3', 'replica'],
  ['settings.ADMIN_KEY=in-the-open', 'ADMIN_KEY'],
  ['postgresql.enabled=false', 'Set postgresql.existingSecret'],
  ['ingress.enabled=true', 'ingress.host is needed'],
  ['keda.enabled=true', 'keda.prometheusUrl is needed'],
  ['keda.enabled=true,keda.prometheusUrl=x,worker.autoscaling.enabled=true', 'two autoscalers'],
])('--set %s is refused', async (values, reason) => {
  // The message of a failed command repeats its arguments, so only what Helm said counts.
  await expect(render('--set', values)).rejects.toMatchObject({ stderr: expect.stringContaining(reason) });
});

test('generated secrets differ between installs and survive an upgrade', async () => {
  const installed = await render();
  expect(Object.keys(secretsOf(installed))).toHaveLength(3);
  for (const [name, data] of Object.entries(secretsOf(await render()))) {
    for (const [key, value] of Object.entries(data)) expect(value).not.toBe(secretsOf(installed)[name][key]);
  }
  const cluster = ['--dry-run=server', '--disable-openapi-validation', '--kubeconfig', await clusterHolding(installed)];
  const upgraded = await render('--is-upgrade', ...cluster);
  expect(secretsOf(upgraded)).toEqual(secretsOf(installed));
});

/** As much of a Kubernetes API server as Helm needs to look up Secrets. Resolves to the path of its kubeconfig. */
async function clusterHolding(manifests) {
  const groups = [];
  const routes = new Map<string, unknown>([
    ['/version', { major: '1', minor: '33', gitVersion: 'v1.33.0' }],
    ['/api', { versions: ['v1'] }],
    ['/apis', { groups }],
  ]);
  for (const groupVersion of new Set<string>(manifests.map((it) => it.apiVersion))) {
    const kinds = new Set<string>(manifests.filter((it) => it.apiVersion === groupVersion).map((it) => it.kind));
    const resources = [...kinds].map((kind) => ({ kind, name: `${kind.toLowerCase()}s`, namespaced: true }));
    const [name, version] = groupVersion.split('/');
    if (version) groups.push({ name, versions: [{ groupVersion, version }] });
    routes.set(`/${version ? 'apis' : 'api'}/${groupVersion}`, { groupVersion, resources });
  }
  for (const secret of manifests.filter((it) => it.kind === 'Secret')) {
    routes.set(`/api/v1/namespaces/receipts/secrets/${secret.metadata.name}`, secret);
  }
  const server = createServer((request, response) => {
    const body = routes.get(request.url.split('?')[0]);
    response.writeHead(body ? 200 : 404, { 'Content-Type': 'application/json' }).end(JSON.stringify(body ?? {}));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const folder = await mkdtemp(path.join(tmpdir(), 'tillroll-test-'));
  onTestFinished(() => rm(folder, { recursive: true }).then(() => void server.close()));
  const config = {
    clusters: [{ name: 'mock', cluster: { server: `http://127.0.0.1:${server.address().port}` } }],
    contexts: [{ name: 'mock', context: { cluster: 'mock' } }],
    'current-context': 'mock',
  };
  await writeFile(path.join(folder, 'config'), JSON.stringify(config), { mode: 0o600 });
  return path.join(folder, 'config');
}
