import { createParamDecorator } from '@nestjs/common';
import type { Request } from 'express';
import type { z } from 'zod';
import { parseJson, readBody } from './bodies.js';
import { describeInput } from './operation.js';
import { Problem } from './problem.js';

const MAX_JSON_BYTES = 1024 * 1024;
const MAX_REPORTED_ISSUES = 5;
const MAX_DEPTH = 32;

/** Gives a handler the checked query, and documents it. An unknown name is refused, since a typo would widen a filter. */
export function QueryParams(schema: z.ZodObject): ParameterDecorator {
  const strict = schema.strict();
  return inputDecorator({ query: schema }, (request) => parseInput(strict, request.query, 'query parameter'));
}

/** Gives a handler the checked JSON body, whatever its content type, and documents it. No body reads as `{}`. */
export function JsonBody(schema: z.ZodType, maxBytes = MAX_JSON_BYTES): ParameterDecorator {
  return inputDecorator({ json: schema }, async (request) => {
    const body = await readBody(request, maxBytes);
    return parseInput(schema, body.length === 0 ? {} : parseJson(body), 'field');
  });
}

/** Checks a value from outside. `noun` is what its parts are called in the message, such as `field`. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, value: unknown, noun = 'field'): z.output<Schema> {
  refuseUnstorable(value, noun, []);
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const faults = result.error.issues.slice(0, MAX_REPORTED_ISSUES).map((issue) => explain(issue, noun));
  throw new Problem(400, 'invalid-request', faults.join(' '));
}

function inputDecorator(
  input: Parameters<typeof describeInput>[2],
  read: (request: Request) => unknown,
): ParameterDecorator {
  const decorator = createParamDecorator((_, context) => read(context.switchToHttp().getRequest<Request>()))();
  return (target, method, index) => {
    describeInput(target, method as string, input);
    decorator(target, method, index);
  };
}

function explain(issue: z.core.$ZodIssue, noun: string): string {
  if (issue.code === 'unrecognized_keys') return `${subject(noun, [...issue.path, issue.keys[0]])} is unknown.`;
  const name = subject(noun, issue.path);
  if (issue.code === 'invalid_value' && issue.message.startsWith('Invalid')) {
    const given = typeof issue.input === 'string' ? `, not ${quote(issue.input)}` : '';
    return `${name} must be one of ${issue.values.join(', ')}${given}.`;
  }
  if (issue.code === 'invalid_type' && issue.input === undefined) return `${name} is missing.`;
  const message = issue.message.replace(/^Invalid input: /, '').replace(/\.$/, '');
  if (/^(must|may|is|needs|cannot) /.test(message)) return `${name} ${message}.`;
  return `${name} is not valid: ${message[0].toLowerCase()}${message.slice(1)}.`;
}

/** PostgreSQL stores neither NUL nor half a surrogate pair. */
function refuseUnstorable(value: unknown, noun: string, path: string[]): void {
  if (typeof value === 'string' && /[\0\p{Cs}]/u.test(value)) {
    throw new Problem(400, 'invalid-request', `${subject(noun, path)} contains NUL or is not valid Unicode.`);
  }
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
  if (path.length > MAX_DEPTH)
    throw new Problem(400, 'invalid-request', `${subject(noun, path)} is nested too deeply.`);
  for (const [key, part] of Object.entries(value)) {
    refuseUnstorable(key, noun, path);
    refuseUnstorable(part, noun, [...path, key]);
  }
}

function subject(noun: string, path: PropertyKey[]): string {
  return path.length === 0 ? 'The request' : `The ${noun} ${quote(path.join('.'))}`;
}

function quote(text: string): string {
  return JSON.stringify(text.slice(0, 80));
}
