const FILES =
  /^(\.ds_store|\._.*|(eh)?thumbs\.db|desktop\.ini|\.directory|\.localized|icon\r|\.git(keep|ignore|attributes)|~\$.*|\.~lock\..*#)$/is;
const FOLDERS =
  /^(__macosx|\.appledouble|\.spotlight-v100|\.fseventsd|\.trash(es|-\d+)?|\$recycle\.bin|system volume information|@eadir|\.git|\.svn)$/i;

/** Whether a path inside a folder or an archive is something a file manager or an editor left there. */
export function isLitter(path: string): boolean {
  const parts = path.split(/[/\\]/).filter(Boolean);
  return FILES.test(parts.at(-1) ?? '') || parts.some((part) => FOLDERS.test(part));
}
