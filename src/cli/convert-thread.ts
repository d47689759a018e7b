/** The entry point of a worker thread. */
import { Piscina } from 'piscina';
import { convertFile, type Outcome, type Settings, type Task } from './convert-file.js';

export default function convertInThread(task: Task): Promise<Outcome> {
  return convertFile(task, Piscina.workerData as Settings);
}
