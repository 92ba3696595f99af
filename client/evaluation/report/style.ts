import { html } from './html.ts';

export const STYLE = html`<style>
  :root { --ink: #1c2433; --soft: #5d6879; --line: #dfe4ec; --wash: #f4f6fa; --main: #3b6fd4; --bad: #b3261e; --good: #17703f }
  * { box-sizing: border-box; print-color-adjust: exact }
  body { max-width: 1000px; margin: 0 auto; padding: 40px 24px; color: var(--ink); background: #fff;
    font: 14px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; font-variant-numeric: tabular-nums; overflow-wrap: anywhere }
  h1 { margin: 0; font-size: 30px; letter-spacing: -.02em }
  h2 { margin: 48px 0 12px; padding-bottom: 6px; border-bottom: 2px solid var(--ink); font-size: 20px }
  h3 { margin: 28px 0 8px; font-size: 15px }
  h4 { margin: 12px 0 0; font-size: 13px }
  h2, h3, h4, summary { break-after: avoid }
  nav { display: flex; flex-wrap: wrap; gap: 4px 18px }
  a { color: var(--main); text-decoration: none }
  code { font: 12.5px ui-monospace, Menlo, Consolas, monospace }
  .note, figcaption { color: var(--soft); font-size: 12.5px }
  p.note { margin: 6px 0 }
  .cards, .pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(260px, 1fr)); gap: 16px; margin: 20px 0 }
  .card { padding: 16px 20px; border: 1px solid var(--line); border-radius: 10px }
  .card h3 { margin: 0 }
  .card strong { font-size: 38px; line-height: 1.25; letter-spacing: -.02em }
  .finding { margin: 8px 0; padding: 10px 14px; border-left: 4px solid var(--main); background: var(--wash) }
  .finding.better { border-color: var(--good) } .finding.worse { border-color: var(--bad) }
  .scroll { overflow-x: auto }
  table { width: 100%; margin: 12px 0 4px; border-collapse: collapse }
  th, td { padding: 5px 8px; border-bottom: 1px solid var(--line); text-align: right; white-space: nowrap }
  th { color: var(--soft); font-size: 12px; font-weight: 600 }
  th:first-child, td:first-child { min-width: 110px; padding-left: 0; text-align: left; white-space: normal }
  tr, figure, svg, .card, .finding { break-inside: avoid }
  figure { margin: 0 }
  svg { display: block; width: 100%; margin: 12px 0; font-size: 13px; fill: var(--ink) }
  .tick { fill: var(--soft); font-size: 11px } .tick, .middle { text-anchor: middle } .end { text-anchor: end }
  .strong { font-weight: 600 } .bar { fill: var(--main) } .muted { fill: #b9c4d6 } .grid { stroke: var(--line) }
  .whisker, .curve, .aim, .edge { fill: none; stroke: var(--ink); stroke-width: 1.5 }
  .band { fill: var(--main); opacity: 0.15 }
  .curve { stroke: var(--main); stroke-width: 2.5; stroke-linejoin: round } .edge { stroke: #8b96a8 }
  .aim { stroke: var(--good); stroke-dasharray: 5 4 } .cut { fill: var(--good); stroke: #fff; stroke-width: 1.5 }
  .step rect { fill: #fff; stroke: #8b96a8 } .scored rect { fill: #e9f0fd; stroke: var(--main); stroke-width: 1.5 }
  .scored .tick { fill: var(--ink) } .out rect { stroke-dasharray: 4 4 } .out text { fill: var(--soft) }
  summary { padding: 7px 10px; border-radius: 6px; background: var(--wash); cursor: pointer }
  details { margin: 4px 0 } details[open] { margin-bottom: 16px }
  .group > summary { font-weight: 600 }
  .case > summary { display: flex; align-items: baseline; gap: 8px 20px; flex-wrap: wrap }
  .case > summary code { flex: 1 } .case > summary code::before { content: "▸ " } .case[open] > summary code::before { content: "▾ " }
  .case > summary span { color: var(--soft); font-size: 12.5px } .case b { color: var(--ink) }
  .case > :not(summary) { width: calc(100% - 20px); margin-left: 10px }
  .case table { margin-top: 2px; table-layout: fixed }
  .case th, .case td { text-align: left; vertical-align: top; white-space: pre-wrap; unicode-bidi: plaintext }
  .case th:last-child, .case td:last-child { width: 95px; text-align: right }
  .wrong { color: var(--bad) } .gold { color: var(--good) }
  @page { margin: 16mm 14mm }
  @media print { body { padding: 0; font-size: 11px } nav, .group:not([open]) { display: none } th { font-size: 10px } .scroll { overflow: visible } }
</style>`;
