import { render } from 'preact';
import { SessionGate } from './session/session-gate.js';
import { Shell } from './shell.js';

render(
  <SessionGate>
    <Shell />
  </SessionGate>,
  document.getElementById('console') as HTMLElement,
);
