import { applyDecorators, HttpCode } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { z } from 'zod';

/** The schema of a body that is not JSON. */
export const BINARY = z.string().meta({ format: 'binary' });

/** Schemas by media type. */
export type Content = Record<string, z.ZodType>;

/** Parameters by name: a description of a text, or a schema. */
export type Parameters = Record<string, string | z.ZodType>;

export interface OperationSpec {
  id: string;
  summary: string;
  description?: string;
  params?: Parameters;
  headers?: Parameters;
  /** For a handler that reads the query itself. `@QueryParams` fills it in. */
  query?: z.ZodObject;
  /** For a handler that reads the body itself. `@JsonBody` fills it in. */
  body?: { description?: string; required?: boolean; content: Content };
  /** The lowest status is the one that the route answers with. `schema` is short for JSON content. */
  responses: Record<number, { description: string; schema?: z.ZodType; content?: Content; headers?: Parameters }>;
  /** Why the route answers with a problem, by status. Those of every /v1 route are added. */
  errors?: Record<number, string>;
}

interface Input {
  query?: z.ZodObject;
  json?: z.ZodType;
}

const INPUT = Symbol('input');

/** Every route's description, by its id. */
export const OPERATIONS = new Map<string, OperationSpec>();

/** Sets a route's status and describes it in the API document. */
export function Operation(spec: OperationSpec): MethodDecorator {
  const { id, summary, description, responses } = spec;
  return (target, method, descriptor) => {
    if (OPERATIONS.has(id)) throw new Error(`Two routes have the id ${id}.`);
    // The decorators of the parameters have already run.
    const { query, json } = (Reflect.getMetadata(INPUT, target, method) ?? {}) as Input;
    OPERATIONS.set(id, { query, body: json && { content: { 'application/json': json } }, ...spec });
    const status = Number(Object.keys(responses)[0]);
    applyDecorators(HttpCode(status), ApiOperation({ operationId: id, summary, description }))(
      target,
      method,
      descriptor,
    );
  };
}

export function describeInput(target: object, method: string, input: Input): void {
  Reflect.defineMetadata(INPUT, { ...(Reflect.getMetadata(INPUT, target, method) as Input), ...input }, target, method);
}
