/** What only one page has. */
export const PAGES: string = /* css */ `
table { width: 100%; border-collapse: collapse; }
th, td { padding: 12px 10px; text-align: left; font-weight: 400; }
tr > :first-child { padding-left: 20px; }
tr > :last-child { padding-right: 20px; }
thead th { padding-block: 10px; color: var(--muted); font-size: 0.75rem; font-weight: 500; white-space: nowrap; }
tbody tr { border-top: 1px solid var(--line); }
td.end { width: 1%; text-align: right; white-space: nowrap; }
.targets tbody :is(th, td) { padding-block: 7px; }
.targets td { overflow-wrap: normal; }
.flags tbody th { width: 36%; }
.flag { display: flex; gap: 10px; }
.flag > .icon { margin: 1px -2px 0 -3px; color: var(--muted); }
.flag a { color: var(--text); font-weight: 600; }
.depth-2 .flag { margin-left: 21px; }
.depth-3 .flag { margin-left: 42px; }
.dot { flex: none; width: 9px; height: 9px; margin-top: 6px; border: 1.5px solid var(--muted); border-radius: 50%; }
.dot.on { border-color: var(--good-bright); background: var(--good-bright); }
.dot.partial { border-color: var(--accent); background: linear-gradient(90deg, var(--accent) 50%, transparent 50%); }
.who .bar { margin-top: 2px; }
.changed { width: 140px; }
.flags .end .button { width: 100%; }

.overview { padding: 18px 20px; }
.overview h2 { margin-bottom: 2px; color: var(--muted); font-size: 0.8125rem; font-weight: 500; letter-spacing: 0; }
.overview .buttons { margin-top: 18px; }
.overview .buttons > * { flex: 1; }
.summary { font-size: 1.125rem; font-weight: 600; line-height: 1.4; letter-spacing: -0.015em; }
#effect { display: grid; gap: 10px; }
.sheet #effect .summary { padding: 14px 16px; border-radius: 9px; background: var(--sunken); font-size: 1rem; }
#preview:not(:empty) { margin-top: 14px; padding-top: 14px; border-top: 1px solid var(--line); }
#preview .summary { font-size: 1rem; }
#preview .notice { padding: 8px 10px; font-size: 0.8125rem; }
.facts { display: grid; grid-template-columns: auto minmax(0, 1fr); align-items: baseline; gap: 10px 16px; padding: 16px 20px; font-size: 0.8125rem; }
.facts dt { color: var(--muted); }
.children { padding: 8px 20px; }
.children li { display: flex; align-items: center; justify-content: space-between; gap: 12px; padding: 6px 0; font-weight: 500; }

.chart { margin-top: 10px; }
.chart > svg { display: block; width: calc(100% - 38px); margin-left: 38px; }
.chart svg, .buckets svg { overflow: visible; }
.chart text { fill: var(--muted); font-size: 0.6875rem; }
.chart .grid { stroke: var(--line); }
.chart .future { fill: var(--sunken); opacity: 0.6; }
.chart line.now { stroke: var(--edge); }
.chart text.now { fill: var(--text); font-weight: 600; }
.chart polyline { fill: none; stroke: var(--series); stroke-width: 2; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.chart polyline.scheduled { stroke-dasharray: 5 4; }
.chart polygon { fill: var(--series); opacity: 0.1; }
.chart circle { fill: var(--series); stroke: var(--surface); stroke-width: 2; }
.chart figcaption { display: flex; flex-wrap: wrap; gap: 2px 16px; margin-top: 8px; font-size: 0.75rem; }
.chart figcaption span::before { content: ''; display: inline-block; width: 12px; height: 3px; margin: 0 6px 3px 0; border-radius: 2px; background: var(--series); }
.chart figcaption small { margin-left: auto; font-size: inherit; }
.series-0 { --series: var(--accent); }
.series-1 { --series: #0fa3a3; }
.series-2 { --series: #dd8a12; }
.series-3 { --series: #dd549b; }

.rules { counter-reset: rule; }
.rules li, .own li, .history li { display: flex; align-items: center; gap: 8px 14px; padding: 13px 20px; }
:is(.rules, .own, .history) > li + li { border-top: 1px solid var(--line); }
.rules li::before { counter-increment: rule; content: counter(rule); flex: none; min-width: 24px; border-radius: 7px; background: var(--sunken); color: var(--muted); font-size: 0.75rem; font-weight: 600; line-height: 24px; text-align: center; }
.rule { flex: 1 1 0; }
.rule strong .mark { margin-left: 4px; white-space: normal; }
.idle strong, .idle strong a { color: var(--muted); font-weight: 500; }
.idle .state { background: none; color: var(--muted); }
.rules .bar { flex: none; }
.rules .bar svg { width: 56px; }
.rules .bar span { display: none; }
.actions { display: flex; gap: 2px; }
.own li { flex-wrap: wrap; padding-block: 18px; }
.own .rule { flex-basis: 260px; }
.own .notice { width: 100%; }

.history li { align-items: flex-start; padding-block: 16px; }
.history li > div { flex: 1; }
.history blockquote { margin-top: 8px; padding-left: 10px; border-left: 2px solid var(--edge); }
.history .difference { margin-top: 10px; }
.difference { display: grid; grid-template-columns: 1fr 1fr; gap: 8px 28px; font-size: 0.8125rem; }
.difference div { position: relative; padding: 7px 12px; border-radius: 8px; background: var(--sunken); }
.difference dt { color: var(--muted); font-size: 0.75rem; font-weight: 500; }
.difference div + div { background: var(--accent-soft); }
.difference div + div dt { color: var(--accent-text); }
.difference div + div::before {
  content: ''; position: absolute; top: calc(50% - 4px); left: -20px; width: 8px; height: 8px; rotate: 45deg;
  border: solid var(--muted); border-width: 1.5px 1.5px 0 0;
}
.difference .none { color: var(--muted); }

.ask { grid-template-columns: 200px minmax(0, 1fr) auto; gap: 12px; align-items: start; }
.ask .button { margin-top: 25.5px; }
.verdict { display: flex; align-items: center; gap: 14px; }
.verdict h2 { font-size: 1.125rem; }
.verdict p { color: var(--muted); }
.verdict.on .emblem { background: var(--good-soft); color: var(--good); }
.verdict.off .emblem { background: var(--sunken); color: var(--muted); }
.buckets { padding-top: 16px; border-top: 1px solid var(--line); }
.buckets svg { display: block; width: 100%; height: 22px; margin-top: 10px; fill: var(--accent); }
.buckets .track { fill: var(--line); }
.buckets circle { fill: var(--surface); stroke: var(--text); stroke-width: 3; }
.buckets .hint { display: flex; justify-content: space-between; font-size: 0.75rem; }

@media (max-width: 700px) {
  thead { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
  table, tbody { display: block; }
  tbody tr { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 10px; padding: 12px 16px; }
  tbody tr:first-child { border: 0; }
  :is(.flags, .targets) tbody tr > :is(th, td) { width: auto; padding: 0; }
  :is(.flags, .targets) tbody tr > :is(th, .who) { width: 100%; }
  td.end { margin-left: auto; }
  .targets tbody tr { position: relative; }
  .targets tbody tr > th:first-child { padding-right: 130px; }
  .targets td.end { position: absolute; top: 5px; right: 8px; }
  .rules .bar, .difference div + div::before { display: none; }
  .changed { display: flex; gap: 4px; color: var(--muted); font-size: 0.8125rem; }
  .who .bar svg { flex: 1; }
  .overview, .facts, .rules li, .own li, .history li { padding-inline: 16px; }
  .rules li, .history li { flex-wrap: wrap; }
  .rules .actions { order: 1; width: 100%; padding-left: 38px; }
  .history li > div { flex-basis: 70%; }
  .history li > .button { margin-left: 44px; }
  .difference, .ask { grid-template-columns: minmax(0, 1fr); }
  .ask .button { margin: 0; }
  .chart .tick:nth-of-type(odd) { display: none; }
}
`;
