/** The service's OpenAPI document, with an independent JSON Schema validator for what it describes. */
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import type { Client } from './service.js';

export async function readApiDocument(service: Client) {
  const { body: document } = await service.json('/openapi.json', { key: null });
  const ajv = addFormats(new Ajv2020({ strict: false, allErrors: true }));
  ajv.addSchema({ components: document.components }, 'document');

  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ ...operation, path, method })),
  );

  const validators = new Map();

  /** What is wrong with a value, by a schema of the document. */
  function faultsOf(schema, value) {
    const text = JSON.stringify(schema);
    if (!validators.has(text)) validators.set(text, ajv.compile(JSON.parse(text.replaceAll('"#/', '"document#/'))));
    const validate = validators.get(text);
    if (validate(value)) return [];
    return validate.errors.map(
      ({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`,
    );
  }

  return { document, operations, faultsOf };
}
