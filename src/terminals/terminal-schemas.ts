import { z } from 'zod';
import { printerOptions } from '../conversion/index.js';
import { pageQuery } from '../platform/index.js';
import { tillName } from './till.js';

const EXAMPLE_OPTIONS = { language: 'escpos', profile: 'epson-tm-t88', codePage: 'cp858' } as const;

export const tillQuery = z.object({
  store: tillName.optional().describe("The terminal's store. Leave it out for a terminal whose jobs name none."),
});

export const terminalQuery = pageQuery.extend({ store: tillName.optional().describe("Only this store's terminals.") });

export const logoQuery = tillQuery.extend({
  maxWidth: z.coerce
    .number()
    .int()
    .min(1)
    .max(2048)
    .optional()
    .describe("A wider picture is shrunk to this many dots. Default: the printable width of the terminal's profile."),
});

export const terminalRequest = z
  .strictObject({
    options: z.strictObject(printerOptions.shape).default({}).describe('Replaces all of the default options.'),
  })
  .meta({ id: 'TerminalRequest', examples: [{ options: EXAMPLE_OPTIONS }] });

const storedItem = z.object({
  slot: z.string().meta({ examples: ['nv-image:1'] }),
  kind: z.enum(['picture', 'macro', 'glyphs']),
  width: z.int().nullable().describe('Of a picture, in dots.'),
  height: z.int().nullable(),
});

export const terminalSchema = z
  .object({
    store: z
      .string()
      .nullable()
      .meta({ examples: ['soho'] }),
    terminal: z.string().meta({ examples: ['till-1'] }),
    options: printerOptions.describe('Used where a job gives none of its own.').meta({ examples: [EXAMPLE_OPTIONS] }),
    memory: z.array(storedItem).describe("What the till's printer holds now."),
    createdAt: z.date(),
    updatedAt: z.date(),
  })
  .meta({ id: 'Terminal' });

export type TillQuery = z.output<typeof tillQuery>;
export type TerminalQuery = z.output<typeof terminalQuery>;
export type LogoQuery = z.output<typeof logoQuery>;
export type TerminalRequest = z.output<typeof terminalRequest>;
export type TerminalView = z.output<typeof terminalSchema>;
