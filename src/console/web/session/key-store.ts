/** The key is kept for the life of the tab, or on the device for someone who asks. Open tabs share it with new ones. */
const ITEM = 'tillroll-key';
const ANSWER_MS = 150;

type Message = { type: 'ask' } | { type: 'key'; key: string } | { type: 'forget' };

const tabs = new BroadcastChannel(ITEM);

/** Takes the key out of a sign-in link, and so out of the address bar. */
export function takeLinkedKey(): string | undefined {
  const written = /^#key=(.+)$/.exec(location.hash)?.[1];
  if (!written) return undefined;
  history.replaceState(null, '', '#/convert');
  try {
    return decodeURIComponent(written);
  } catch {
    return written;
  }
}

export async function findKey(): Promise<string | undefined> {
  return keptKey() ?? askOtherTabs();
}

export function keepKey(key: string, onDevice: boolean): void {
  sessionStorage.setItem(ITEM, key);
  if (onDevice) localStorage.setItem(ITEM, key);
}

/** Forgets it in every tab. */
export function forgetKey(): void {
  sessionStorage.removeItem(ITEM);
  localStorage.removeItem(ITEM);
  tell({ type: 'forget' });
}

/** Answers the other tabs until the returned function is called. */
export function answerOtherTabs(onForgotten: () => void): () => void {
  return listen((message) => {
    const key = keptKey();
    if (message.type === 'ask' && key) tell({ type: 'key', key });
    if (message.type === 'forget') {
      sessionStorage.removeItem(ITEM);
      onForgotten();
    }
  });
}

function keptKey(): string | undefined {
  return sessionStorage.getItem(ITEM) ?? localStorage.getItem(ITEM) ?? undefined;
}

function askOtherTabs(): Promise<string | undefined> {
  return new Promise((resolve) => {
    const stop = listen((message) => message.type === 'key' && resolve(message.key));
    tell({ type: 'ask' });
    setTimeout(() => {
      stop();
      resolve(undefined);
    }, ANSWER_MS);
  });
}

function tell(message: Message): void {
  tabs.postMessage(message);
}

function listen(hear: (message: Message) => void): () => void {
  const listener = (event: MessageEvent<Message>) => hear(event.data);
  tabs.addEventListener('message', listener);
  return () => tabs.removeEventListener('message', listener);
}
