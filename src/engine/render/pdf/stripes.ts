import type { Bitmap, Item, Picture } from '../../document.js';

type Stripe = Picture & { image: Bitmap };

/** Joins the stripes of a picture into one image, since viewers show hairlines between separate ones. */
export function joinStripes(items: Item[]): Item[] {
  const joined: Item[] = [];
  for (let at = 0; at < items.length; at++) {
    const first = at;
    while (isNextStripe(items[at], items[at + 1])) at++;
    joined.push(at === first ? items[at] : join(items.slice(first, at + 1) as Stripe[]));
  }
  return joined;
}

function isStripe(item: Item | undefined): item is Stripe {
  return item?.kind === 'picture' && 'data' in item.image && item.rotation === 0 && !item.clip;
}

function isNextStripe(above: Item, below: Item | undefined): boolean {
  return (
    isStripe(above) &&
    isStripe(below) &&
    // A stored logo printed again and again is better shared than copied.
    below.image !== above.image &&
    below.y === above.y + above.height &&
    below.x === above.x &&
    below.width === above.width &&
    below.ink === above.ink &&
    below.image.width === above.image.width &&
    below.height * above.image.height === above.height * below.image.height
  );
}

function join(stripes: Stripe[]): Picture {
  const [first, last] = [stripes[0], stripes.at(-1)!];
  const rowBytes = (first.image.width + 7) >> 3;
  const data = Buffer.concat(stripes.map(({ image }) => image.data.subarray(0, rowBytes * image.height)));
  const image = { width: first.image.width, height: data.length / rowBytes, data };
  return { ...first, height: last.y + last.height - first.y, image };
}
