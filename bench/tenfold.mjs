// Part of engine.mjs. It has a process to itself, so that the peak memory is that of one format's conversions.
import { readFileSync } from 'node:fs';
import { convert } from '../dist/engine/index.js';
import { medians } from './medians.mjs';

const CUT_BYTES = 3;

const format = process.argv[2];
const journal = readFileSync(new URL('inputs/long-journal.bin', import.meta.url));
const longer = Buffer.concat([...Array(9).fill(journal.subarray(0, -CUT_BYTES)), journal]);
const [once, tenfold] = await medians([journal, longer].map((bytes) => () => convert(bytes, { format })));
console.log(JSON.stringify({ once, tenfold, peakBytes: process.resourceUsage().maxRSS * 1024 }));
