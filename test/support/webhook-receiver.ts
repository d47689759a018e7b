import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** An HTTP server on loopback that keeps the calls it gets. */
export async function startWebhookReceiver() {
  const hooks = new Map();
  const server = createServer(async (request, response) => {
    const { calls, answers } = hooks.get(request.url);
    calls.push({ method: request.method, headers: request.headers, body: await text(request), at: performance.now() });
    const answer = answers.shift() ?? 204;
    if (typeof answer === 'function') answer(response);
    else response.writeHead(answer).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();

  return {
    port,
    /** A fresh URL. Each answer is a status or a function of the response; after those it answers 204. */
    hook(...answers) {
      const path = `/hooks/${hooks.size}`;
      hooks.set(path, { calls: [], answers });
      return { url: `http://127.0.0.1:${port}${path}`, calls: hooks.get(path).calls };
    },
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
