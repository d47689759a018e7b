import {
  FNC1,
  FNC4,
  SHIFT_VALUE,
  shiftedSet,
  START_VALUES,
  SWITCH_VALUES,
  valueIn,
  type CodeSet,
} from './code-128-sets.js';

/** Symbol values that encode the rest of the data, as a list that shares its tail with other routes. */
interface Route {
  values: number[];
  rest?: Route;
  length: number;
}

type RoutesBySet = Record<CodeSet, Route>;

const END: Route = { values: [], length: 0 };
const IMPOSSIBLE: Route = { values: [], length: Infinity };

/** Chooses the code sets that give the fewest symbols for a list of bytes and function characters. */
export function shortestCode128(characters: readonly number[]): number[] {
  // Working backwards, best[i] holds the shortest way on from character i for each set that may be in force there.
  const best: RoutesBySet[] = [];
  best[characters.length] = bySet(() => END);
  let staying = best[characters.length];
  for (let i = characters.length - 1; i >= 0; i--) {
    const routes = bySet((set) => routeWithin(set, characters, i, best));
    const switching = shortestEntry(routes, SWITCH_VALUES);
    best[i] = bySet((set) => (routes[set].length <= switching.length ? routes[set] : switching));
    staying = routes;
  }
  const values: number[] = [];
  for (let route: Route | undefined = shortestEntry(staying, START_VALUES); route; route = route.rest) {
    values.push(...route.values);
  }
  return values;
}

/** The shortest route that encodes character `i` without first leaving the set. */
function routeWithin(set: CodeSet, characters: readonly number[], i: number, best: readonly RoutesBySet[]): Route {
  const character = characters[i];
  const rest = best[i + 1][set];
  if (character >= FNC1) {
    const value = valueIn(set, character);
    return value === undefined ? IMPOSSIBLE : prepend([value], rest);
  }
  if (set === 'C') {
    if (!isDigit(character) || !isDigit(characters[i + 1])) return IMPOSSIBLE;
    return prepend([(character - 0x30) * 10 + characters[i + 1] - 0x30], best[i + 2].C);
  }
  const ascii = character & 0x7f;
  const own = valueIn(set, ascii);
  const values = own === undefined ? [SHIFT_VALUE, valueIn(shiftedSet(set), ascii)!] : [own];
  return prepend(character === ascii ? values : [valueIn(set, FNC4)!, ...values], rest);
}

/** Of equal routes, prefers set B and then C, as most encoders do. */
function shortestEntry(routes: RoutesBySet, entryValues: Record<CodeSet, number>): Route {
  const set = (['B', 'C', 'A'] as const).reduce((a, b) => (routes[b].length < routes[a].length ? b : a));
  return prepend([entryValues[set]], routes[set]);
}

function prepend(values: number[], rest: Route): Route {
  return { values, rest, length: values.length + rest.length };
}

function bySet(route: (set: CodeSet) => Route): RoutesBySet {
  return { A: route('A'), B: route('B'), C: route('C') };
}

function isDigit(character: number | undefined): boolean {
  return character !== undefined && character >= 0x30 && character <= 0x39;
}
