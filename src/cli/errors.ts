/** An expected failure: the command ends with this message, no stack, and exit code 1. */
export class CommandError extends Error {
  readonly exitCode: number = 1;
}

/** The command line is wrong: exit code 2. */
export class UsageError extends CommandError {
  override readonly exitCode = 2;
}

/** Ends the command by printing this text, with exit code 0. */
export class HelpRequest extends Error {}

const FILE_ERRORS: Record<string, string> = {
  EACCES: 'permission denied',
  EEXIST: 'a file is in the way',
  EISDIR: 'it is a folder',
  ELOOP: 'too many symbolic links',
  ENAMETOOLONG: 'the name is too long',
  ENOENT: 'no such file or folder',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of the path is not a folder',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
};

/** Why a file operation failed, in plain words and without the path. */
export function fileErrorReason(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return FILE_ERRORS[code ?? ''] ?? message;
}
