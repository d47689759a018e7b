import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Api } from '../api/client.js';
import type { Caller, Scope } from '../api/shapes.js';

export interface Session {
  api: Api;
  caller: Caller;
  can(...anyOf: Scope[]): boolean;
  signOut(): void;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('This component needs someone to be signed in.');
  return session;
}
