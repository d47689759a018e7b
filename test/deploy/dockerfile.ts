/** Follows the Dockerfile in plain folders, with this machine's Node in place of the base image. */
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';

export interface Stage {
  /** The folder that stands for `/`. */
  root: string;
  workdir: string;
  env: Record<string, string>;
  user?: string;
  entrypoint?: string[];
  healthcheck?: string[];
}

const WITHOUT_EFFECT = ['ARG', 'LABEL', 'EXPOSE', 'CMD'];

export function buildImage(folder: string): Stage {
  const stages = new Map<string, Stage>();
  let stage: Stage;
  for (const line of meaningfulLines('Dockerfile')) {
    const [instruction, ...words] = line.split(/\s+/);
    const rest = line.slice(instruction.length).trim();
    if (instruction === 'FROM') {
      stage = { root: path.join(folder, `stage-${stages.size}`), workdir: '/', env: {} };
      stages.set(words[2], stage);
    } else if (instruction === 'WORKDIR') {
      stage.workdir = rest;
      mkdirSync(inside(stage, '.'), { recursive: true });
    } else if (instruction === 'COPY') copy(words, stage, stages);
    else if (instruction === 'RUN') execSync(rest, { cwd: inside(stage, '.'), encoding: 'utf8', stdio: 'pipe' });
    else if (instruction === 'ENV') Object.assign(stage.env, Object.fromEntries(words.map((word) => word.split('='))));
    else if (instruction === 'USER') stage.user = rest;
    else if (instruction === 'ENTRYPOINT') stage.entrypoint = JSON.parse(rest);
    else if (instruction === 'HEALTHCHECK') stage.healthcheck = JSON.parse(rest.slice(rest.indexOf('[')));
    else if (!WITHOUT_EFFECT.includes(instruction)) throw new Error(`This check cannot follow ${instruction}.`);
  }
  return stage;
}

export function inside(stage: Stage, file: string) {
  return path.join(stage.root, path.resolve(stage.workdir, file));
}

function copy(words: string[], stage: Stage, stages: Map<string, Stage>) {
  const from = words.find((word) => word.startsWith('--from='))?.split('=')[1];
  const sources = words.filter((word) => !word.startsWith('--'));
  const target = inside(stage, sources.pop());
  const ignored = meaningfulLines('.dockerignore');
  for (const name of sources) {
    const source = from ? inside(stages.get(from), name) : name;
    const destination = statSync(source).isDirectory() ? target : path.join(target, path.basename(source));
    cpSync(source, destination, { recursive: true, verbatimSymlinks: true, filter: (file) => !ignored.includes(file) });
  }
}

function meaningfulLines(file: string) {
  const lines = readFileSync(file, 'utf8').replaceAll('\\\n', ' ').split('\n');
  return lines.filter((line) => line.trim() !== '' && !line.startsWith('#'));
}
