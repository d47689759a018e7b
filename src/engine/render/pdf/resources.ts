import type { Picture, TextRun } from '../../document.js';
import { DARKEST_TONE, tonesOf } from '../colours.js';
import { FontSubset } from './font-subset.js';
import { addStream, type Pdf, type Reference } from './streams.js';

/** The fonts and pictures of a PDF. Each is stored once, and named on the current page when it is asked for. */
export class Resources {
  private readonly fonts: FontSubset[] = [];
  private readonly images = { black: new Map<object, Reference>(), red: new Map<object, Reference>() };

  constructor(private readonly pdf: Pdf) {}

  fontFor(run: TextRun): FontSubset {
    if (!this.fonts.at(-1)?.hasRoomFor(run)) this.fonts.push(new FontSubset(this.pdf));
    const font = this.fonts.at(-1)!;
    this.pdf.page.fonts[font.name] = font.reference;
    return font;
  }

  imageName(picture: Picture): string {
    const images = this.images[picture.ink];
    const reference = images.get(picture.image) ?? this.addImage(picture);
    images.set(picture.image, reference);
    this.pdf.page.xobjects[`I${reference.id}`] = reference;
    return `I${reference.id}`;
  }

  /** A graphics state in which paint only ever darkens the page, as ink does. */
  darkeningState(): string {
    this.pdf.page.ext_gstates.Ink = { Type: 'ExtGState', BM: 'Darken' };
    return 'Ink';
  }

  embedFonts(): void {
    for (const font of this.fonts) font.embed();
  }

  private addImage({ image, ink }: Picture): Reference {
    const common = { Type: 'XObject', Subtype: 'Image', Width: image.width, Height: image.height };
    if ('data' in image) {
      return addStream(this.pdf, { ...common, ImageMask: true, BitsPerComponent: 1, Decode: [1, 0] }, image.data);
    }
    const palette = ['Indexed', 'DeviceRGB', DARKEST_TONE, Buffer.from(tonesOf(ink).flat())];
    return addStream(this.pdf, { ...common, ColorSpace: palette, BitsPerComponent: 8 }, image.tones);
  }
}
