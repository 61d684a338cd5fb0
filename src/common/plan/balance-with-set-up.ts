// Every shard that has a part of a file pays for that file's set-up. So files are cut no finer than is worth that.
import { balance } from './balance.js';

/** How large a piece of a file may be, as a share of one shard's work. Each is tried. */
const PIECE_SIZES = [Number.POSITIVE_INFINITY, 1, 1 / 2, 1 / 4];
/** The slowest shard decides how long a run takes. The mean counts a little, since machines cost something too. */
const WEIGHT_OF_MEAN = 1 / 4;

interface File {
  setUp: number;
  /** The positions of its weights. */
  units: number[];
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

/** As `balance`, where `files` names the file of each weight. */
export function balanceWithSetUp(
  weights: readonly number[],
  files: readonly string[],
  setUpOf: (file: string) => number,
  count: number,
): number[] {
  const byName = new Map<string, File>();
  for (const [position, name] of files.entries()) {
    if (!byName.has(name)) byName.set(name, { setUp: setUpOf(name), units: [] });
    byName.get(name)?.units.push(position);
  }
  const all = [...byName.values()];
  const weightsOf = (units: number[]): number[] => units.map((position) => weights[position] as number);
  const setUps = sum(all.map(({ setUp }) => setUp));
  if (setUps === 0) return balance(weights, count);

  function cut({ setUp, units }: File, size: number): File[] {
    const own = weightsOf(units);
    const wanted = Math.max(1, Math.min(Math.ceil(sum(own) / size), units.length, count));
    const pieces: File[] = Array.from({ length: wanted }, () => ({ setUp, units: [] }));
    for (const [index, piece] of balance(own, wanted).entries())
      pieces[piece]?.units.push(units[index] as number);
    return pieces;
  }

  function splitWithPiecesOf(share: number): number[] {
    const pieces = all.flatMap((file) => cut(file, (share * (setUps + sum(weights))) / count));
    const bins = balance(
      pieces.map(({ setUp, units }) => setUp + sum(weightsOf(units))),
      count,
    );
    const binOf = weights.map(() => 0);
    for (const [index, { units }] of pieces.entries())
      for (const position of units) binOf[position] = bins[index] as number;
    return binOf;
  }

  function costOf(binOf: number[]): number {
    const loads = new Map<number, number>();
    const add = (bin: number, load: number): unknown => loads.set(bin, (loads.get(bin) ?? 0) + load);
    for (const [position, bin] of binOf.entries()) add(bin, weights[position] as number);
    for (const { setUp, units } of all)
      for (const bin of new Set(units.map((position) => binOf[position] as number))) add(bin, setUp);
    return Math.max(...loads.values()) + (WEIGHT_OF_MEAN * sum([...loads.values()])) / count;
  }

  const splits = [...PIECE_SIZES.map(splitWithPiecesOf), balance(weights, count)];
  const costs = splits.map(costOf);
  return splits[costs.indexOf(Math.min(...costs))] as number[];
}
