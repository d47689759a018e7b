const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** Postgres fails a query that holds a malformed id, where the caller is owed a 404. */
export function isUuid(text: string): boolean {
  return UUID.test(text);
}
