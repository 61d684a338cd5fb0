import type { ExitStatus } from '../../common/protocol/journal.js';
import { sendSignal } from '../node/handles.js';

export const SIGKILL = 9;
const SIGTERM = 15;
export const SIGCHLD = 17;
/** A real-time signal, which JavaScript cannot listen for. It kills, but the addon first says where the process was. */
const TIME_IS_UP = 50;

export function signalNumbers(): Record<string, number> {
  return (require('node:os') as typeof import('node:os')).constants.signals;
}

export function signalName(number: number): string {
  const numbers = signalNumbers();
  for (const name in numbers) if (numbers[name] === number) return name;
  return `SIG${number}`;
}

/** From an exit code, or minus a signal's number. */
export function toExitStatus(status: number): ExitStatus {
  return status < 0 ? { code: null, signal: signalName(-status) } : { code: status, signal: null };
}

// 0, 1 and -1 stand for whole sets of processes, which we did not start.
export const isOneProcess = (pid: number): boolean => pid > 1 && pid === (pid | 0);

/** Whether the process was there to receive it. */
export function signalProcess(pid: number, signal: number): boolean {
  return isOneProcess(pid) && sendSignal(pid, signal);
}

/** Kills the process group that `pid` leads or led, and tells whether anything was in it. */
export function killGroup(pid: number): boolean {
  if (process.platform === 'win32') return signalProcess(pid, SIGKILL);
  return isOneProcess(pid) && sendSignal(-pid, SIGKILL);
}

/** For a child that has ended: whether it left processes behind. Without groups, its pid may be another's by now. */
export function killLeftovers(pid: number): boolean {
  return process.platform !== 'win32' && killGroup(pid);
}

/** For a child that is not yet reaped: it may have left its group, or not have made it yet. */
export function killChild(pid: number): void {
  signalProcess(pid, SIGKILL);
  killGroup(pid);
}

/** SIGTERM goes to the child alone, which may want to end its own children in order. */
export function stopChild(pid: number, signal: 'SIGTERM' | 'SIGKILL'): void {
  if (signal === 'SIGKILL') killChild(pid);
  else signalProcess(pid, SIGTERM);
}

/** Gives whether the process may have last words to say. It still has to be killed if it does not end by itself. */
export function announceDeadline(pid: number): boolean {
  return process.platform === 'linux' && signalProcess(pid, TIME_IS_UP);
}
