// Made-up sales, each a function of its number alone, so that a search can know what it must find.
import { createHash } from 'node:crypto';

const STORES = 20;
const LANES = 5;
const SECONDS_APART = 30;
const FIRST_SALE = Date.UTC(2025, 0, 1);
const RULE = '-'.repeat(42);

const BRANDS = 'Alder Birch Cedar Dunmore Elmhurst Fairway Glenn Harbor Ivy Juniper Kestrel Larch'.split(' ');
const SORTS = 'organic smoked fresh frozen aged whole spiced toasted crème mini large wild'.split(' ');
const GOODS = `milk bread eggs cheddar coffee apples bananas rice pasta yogurt chicken butter tomatoes juice honey oats
  salmon spinach almonds chocolate crackers lentils olives vinegar jalapeños brioche gnocchi tahini 绿茶 豆腐`.split(
  /\s+/,
);
const CASHIERS = 'Dana Émile Farah Goran Hana Imre Jun Kofi'.split(' ');

/** Twelve digits that look random, and that no other sale has. */
export const transactionOf = (number) => String((BigInt(number) * 738_219_460_327n) % 10n ** 12n).padStart(12, '0');

export const timeOf = (number) => new Date(FIRST_SALE + number * SECONDS_APART * 1000);

export function saleOf(number) {
  const dice = createHash('shake256', { outputLength: 96 }).update(String(number)).digest();
  let thrown = 0;
  const below = (limit) => dice.readUInt16LE(thrown++) % limit;
  /** Early entries are much more common than late ones, as with goods in a shop. */
  const pick = (list) => list[Math.floor(list.length * (below(1000) / 1000) ** 2)];
  const row = (label, cents) => label.padEnd(34) + (cents / 100).toFixed(2).padStart(8);

  const [store, lane] = [`store-${below(STORES) + 1}`, `lane-${below(LANES) + 1}`];
  const items = Array.from({ length: 2 + below(11) }, () => [
    `${pick(BRANDS)} ${pick(SORTS)} ${pick(GOODS)}`,
    49 + below(2500),
  ]);
  const total = items.reduce((sum, [, cents]) => sum + cents, 0);
  const printedAt = timeOf(number);
  const lines = [
    '             LARKFIELD GROCER',
    `${printedAt.toISOString().slice(0, 16).replace('T', ' ')}   ${store} ${lane}`,
    `Txn ${transactionOf(number)}   Cashier ${pick(CASHIERS)}`,
    RULE,
    ...items.map(([name, cents]) => row(name, cents)),
    RULE,
    row('TOTAL', total),
    row('Tax included', Math.round(total * 0.0725)),
    `Card ************${String(below(10_000)).padStart(4, '0')}`,
    '      Thank you for shopping with us',
  ];
  const text = lines.join('\n');
  return { store, terminal: lane, printedAt, text, bytes: Buffer.from(`\x1b@${text}\n\x1dV\x00`) };
}
