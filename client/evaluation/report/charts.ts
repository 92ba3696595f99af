import type { ConfidenceQuality, Interval, RecordQuality, ReviewPoint } from '../types.ts';
import { type Content, html, type Markup } from './html.ts';
import { count, percent, share } from './wording.ts';

export interface Bar {
  label: string;
  f1: number;
  interval?: Interval;
  isMuted?: boolean;
}

const LABEL = { characterWidth: 7.5, leastWidth: 218 };
const PLOT = { left: 48, right: 456, top: 22, bottom: 200 };

export function chart(title: string, width: number, height: number, content: Content): Markup {
  return html`<svg role="img" aria-label="${title}" viewBox="0 0 ${width} ${height}" style="max-width:${width}px">${content}</svg>`;
}

/** On the whole scale from 0 to 1, so that a small gap looks small. */
export function f1Bars(title: string, bars: Bar[]): Markup {
  // The chart makes room for whole names, which may differ anywhere.
  const left = Math.max(LABEL.leastWidth, ...bars.map(({ label }) => Math.ceil(label.length * LABEL.characterWidth)));
  const x = (f1: number): number => left + 12 + 660 * f1;
  const bottom = 30 * bars.length + 4;
  const ticks = [0, 0.2, 0.4, 0.6, 0.8, 1].map(
    (f1) => html`<path class="grid" d="M${x(f1)} 0V${bottom}"/>
      <text class="tick" x="${x(f1)}" y="${bottom + 15}">${f1}</text>`,
  );
  const rows = bars.map(
    ({ label, f1, interval, isMuted }, row) => html`<g transform="translate(0 ${30 * row + 17})">
      <text class="end" x="${left}" y="4">${label}</text>
      <rect class="${isMuted ? 'muted' : 'bar'}" x="${x(0)}" y="-9" width="${x(f1) - x(0)}" height="18" rx="2"/>
      ${interval && html`<path class="whisker" d="M${x(interval[0])} -5v10m0 -5H${x(interval[1])}m0 -5v10"/>`}
      <text class="strong end" x="${x(1) + 55}" y="4">${share(f1)}</text></g>`,
  );
  return chart(title, x(1) + 60, bottom + 22, [ticks, rows]);
}

export function bandChart({ bands }: ConfidenceQuality): Markup {
  const step = (PLOT.right - PLOT.left) / bands.length;
  const width = Math.min(step - 12, 64);
  const columns = bands.map(({ from, to, values, accuracy }, index) => {
    const [middle, top] = [PLOT.left + step * (index + 0.5), heightOf(accuracy, 0)];
    return html`<rect class="bar" x="${middle - width / 2}" y="${top}" width="${width}" height="${PLOT.bottom - top}" rx="2"/>
      <text class="strong middle" x="${middle}" y="${top - 5}">${percent(accuracy)}</text>
      <text class="tick" x="${middle}" y="${PLOT.bottom + 16}">${from}–${to}</text>
      <text class="tick" x="${middle}" y="${PLOT.bottom + 32}">n = ${count(values)}</text>`;
  });
  return chart('Accuracy by confidence', 470, 240, [scale(0), columns]);
}

export function reviewChart({ curve, cutOff }: RecordQuality, wanted: number): Markup {
  const floor = Math.min(0.9, Math.floor(10 * Math.min(wanted, ...curve.map(({ interval: [low] }) => low))) / 10);
  const x = (reviewed: number): number => PLOT.left + (PLOT.right - PLOT.left) * reviewed;
  const y = (accuracy: number): number => heightOf(accuracy, floor);
  const line = (points: ReviewPoint[], height: (point: ReviewPoint) => number): Markup[] =>
    points.map((point) => html`${x(point.reviewed)},${y(height(point))} `);
  return chart('Accuracy by share of review', 470, 240, [
    scale(floor),
    [0, 0.25, 0.5, 0.75, 1].map(
      (at) => html`<text class="tick" x="${x(at)}" y="${PLOT.bottom + 16}">${percent(at)}</text>`,
    ),
    html`<text class="tick" x="${x(0.5)}" y="${PLOT.bottom + 32}">share of the records reviewed, least sure first</text>
      <polygon class="band" points="${line(curve, ({ interval }) => interval[0])}${line(curve.toReversed(), ({ interval }) => interval[1])}"/>
      <path class="aim" d="M${PLOT.left} ${y(wanted)}H${PLOT.right}"/>
      <polyline class="curve" points="${line(curve, ({ right, cases }) => right / cases)}"/>`,
    cutOff && html`<circle class="cut" cx="${x(cutOff.reviewed)}" cy="${y(cutOff.right / cutOff.cases)}" r="5"/>`,
  ]);
}

function heightOf(accuracy: number, floor: number): number {
  return PLOT.bottom - ((PLOT.bottom - PLOT.top) * (accuracy - floor)) / (1 - floor);
}

function scale(floor: number): Markup[] {
  return [0, 0.25, 0.5, 0.75, 1].map((part) => {
    const accuracy = floor + (1 - floor) * part;
    const y = heightOf(accuracy, floor);
    return html`<path class="grid" d="M${PLOT.left} ${y}H${PLOT.right}"/>
      <text class="tick end" x="${PLOT.left - 6}" y="${y + 4}">${percent(accuracy)}</text>`;
  });
}
