const DOWNLOAD_START_MS = 60_000;

/** A link cannot carry the key, so a download is fetched first and then handed to the browser. */
export function saveFile(content: Blob, name: string): void {
  // Untyped, so that no browser shows a receipt's HTML as a page of this origin.
  const url = URL.createObjectURL(content.slice(0, content.size, 'application/octet-stream'));
  Object.assign(document.createElement('a'), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), DOWNLOAD_START_MS);
}
