import { INPUT_NAMES } from '../forms/comparisons.js';

const UNUSED_OPERANDS = INPUT_NAMES.map(
  (name) => `.condition:not(:has(option[data-inputs~=${name}]:checked)) [data-input=${name}]`,
).join(',\n');

const THUMB = 'width: 18px; height: 18px; border: 2px solid var(--accent); border-radius: 50%; background: #fff;';

/** Buttons, fields, marks and notices. */
export const CONTROLS: string = /* css */ `
button, input, select, textarea { font: inherit; color: inherit; accent-color: var(--solid); }
button, summary { cursor: pointer; }
.button {
  display: inline-flex; align-items: center; justify-content: center; gap: 6px; min-height: 36px; padding: 0 14px;
  border: 1px solid var(--edge); border-radius: 8px; background: var(--surface); box-shadow: var(--shadow);
  color: var(--text); font-weight: 500; white-space: nowrap; transition: background-color 0.1s, filter 0.1s;
}
.button:hover { background: var(--sunken); text-decoration: none; }
.button.primary, .button.danger { border-color: transparent; background: var(--solid); color: #fff; }
.button.danger { background: #cf2b35; }
.button.primary:hover, .button.danger:hover { filter: brightness(0.92); }
.button.small { min-height: 30px; padding: 0 10px; border-radius: 7px; font-size: 0.8125rem; }
.button.small .icon { width: 14px; height: 14px; }
.button.quiet { border-color: transparent; box-shadow: none; color: var(--muted); }
.button.quiet:not(:hover) { background: none; }
[aria-busy] button { cursor: progress; opacity: 0.7; }
.buttons { display: flex; flex-wrap: wrap; justify-content: flex-end; gap: 8px; margin-top: 4px; }
.buttons.reversed { flex-direction: row-reverse; justify-content: flex-start; }

.segments { display: inline-flex; flex-wrap: wrap; gap: 2px; width: fit-content; padding: 3px; border: 1px solid var(--line); border-radius: 10px; background: var(--sunken); }
.segments > * { display: flex; align-items: center; justify-content: center; gap: 6px; min-height: 30px; padding: 0 12px; border: 0; border-radius: 7px; background: none; color: var(--muted); font-weight: 500; }
.segments > :hover { color: var(--text); text-decoration: none; }
.segments > :is([aria-current], [aria-pressed=true]) { background: var(--raised); color: var(--text); box-shadow: 0 1px 3px #0003; }
.segments > .off:is([aria-current], [aria-pressed=true]) { background: #cf2b35; color: #fff; }
.segments > .on:is([aria-current], [aria-pressed=true]) { background: #0d7d4c; color: #fff; }

fieldset { min-width: 0; margin: 0; padding: 0; border: 0; }
.field { display: grid; grid-template-columns: minmax(0, 1fr); gap: 6px; align-content: start; }
.field > label, .label, legend { padding: 0; font-size: 0.8125rem; font-weight: 600; }
legend { margin-bottom: 6px; }
input:not([type=checkbox], [type=radio], [type=range]), select, textarea {
  width: 100%; min-width: 0; min-height: 36px; padding: 6px 10px; border: 1px solid var(--edge); border-radius: 8px;
  background-color: var(--surface); box-shadow: var(--shadow); outline-offset: -1px;
}
select {
  appearance: none; padding-right: 30px; text-overflow: ellipsis;
  background-image: linear-gradient(45deg, transparent 50%, var(--muted) 50%), linear-gradient(135deg, var(--muted) 50%, transparent 50%);
  background-position: right 16px center, right 12px center; background-size: 4px 4px; background-repeat: no-repeat;
}
textarea { display: block; resize: vertical; }
#list { font-family: var(--mono); }
::placeholder { color: var(--muted); opacity: 0.85; }
.field input[type=file] { padding: 12px; border-style: dashed; box-shadow: none; color: var(--muted); }
::file-selector-button { margin-right: 12px; padding: 5px 10px; border: 1px solid var(--edge); border-radius: 7px; background: var(--surface); color: var(--text); font: inherit; font-weight: 500; }
[type=checkbox], [type=radio] { flex: none; width: 16px; height: 16px; margin: 2px 0 0; }
[aria-invalid] { border-color: var(--bad) !important; outline-color: var(--bad); }
.message { color: var(--bad); font-size: 0.8125rem; font-weight: 500; }
summary { width: fit-content; color: var(--muted); font-weight: 500; }
details[open] summary { margin-bottom: 12px; }
.choices { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(200px, 100%), 1fr)); gap: 8px; }
.choice, label.tick { display: flex; gap: 10px; cursor: pointer; }
.choice { padding: 10px 12px; border: 1px solid var(--edge); border-radius: 9px; }
.choice:has(:checked), .chips label:has(:checked) { border-color: var(--accent); background: var(--accent-soft); }
.chips, .presets { display: flex; flex-wrap: wrap; gap: 6px; }
.chips label { display: flex; gap: 7px; padding: 7px 10px 6px; border: 1px solid var(--edge); border-radius: 8px; cursor: pointer; }
.percentage { display: flex; flex-wrap: wrap; align-items: center; gap: 10px 16px; }
[type=range] {
  appearance: none; flex: 1 1 120px; min-width: 0; height: 28px; margin: 0; cursor: pointer;
  background: linear-gradient(90deg, var(--accent) var(--filled), var(--line) var(--filled)) center / 100% 5px no-repeat;
}
::-webkit-slider-thumb { appearance: none; ${THUMB} }
::-moz-range-thumb { box-sizing: border-box; ${THUMB} }
.blank:not(:focus) { color: var(--muted); }
.unit { position: relative; flex: 1; }
[data-slider] .unit { flex: 0 0 104px; font-weight: 600; }
.unit::after { content: '%'; position: absolute; top: 7px; right: 11px; color: var(--muted); font-weight: 400; }
.toolbar { display: flex; gap: 8px; }
.toolbar select { width: auto; max-width: 220px; }
.search { position: relative; width: 260px; }
.search .icon { position: absolute; top: 10px; left: 10px; color: var(--muted); }
.toolbar .search input[type] { padding-left: 32px; }

.condition { display: grid; grid-template-columns: 104px 160px minmax(0, 1fr) auto; gap: 6px 8px; align-items: start; margin-bottom: 8px; }
.condition > label { padding-top: 7px; font-weight: 500; }
.condition > .button { margin-top: 3px; font-size: 1.125rem; }
.condition .message { grid-column: 1 / -1; }
.operands { display: flex; flex-wrap: wrap; gap: 6px; }
.operands > * { flex: 1 1 110px; }
.operands > [type=datetime-local] { flex-basis: 200px; }
.operands textarea { field-sizing: content; max-height: 200px; }
${UNUSED_OPERANDS} { display: none; }

.mark, .state { display: inline-block; padding: 1px 7px; border-radius: 6px; background: var(--sunken); color: var(--muted); font-size: 0.75rem; font-weight: 500; letter-spacing: 0; white-space: nowrap; }
.state { padding: 2px 9px; border-radius: 12px; }
.state::before { content: ''; display: inline-block; width: 6px; height: 6px; margin: 0 6px 1px 0; border-radius: 50%; background: currentColor; }
.state.off { background: var(--line); }
.state.on, .notice.good { background: var(--good-soft); color: var(--good); }
.state.partial, .mark.forced { background: var(--accent-soft); color: var(--accent-text); }
.mark.scheduled, .notice.info { background: var(--info-soft); color: var(--info); }
.mark.stale, .notice.caution { background: var(--caution-soft); color: var(--caution); }
.mark.gone, .state.excluded, .notice.bad { background: var(--bad-soft); color: var(--bad); }
.bar { display: flex; align-items: center; gap: 10px; color: var(--muted); font-size: 0.75rem; font-variant-numeric: tabular-nums; white-space: nowrap; }
.bar svg { width: 140px; height: 6px; border-radius: 3px; background: var(--line); fill: var(--accent); }
.bar.on svg { fill: var(--good-bright); }
.bar.off svg { fill: var(--edge); }
.notice { display: flex; align-items: flex-start; gap: 10px; padding: 10px 14px; border: 1px solid color-mix(in srgb, currentColor 18%, transparent); border-radius: 9px; }
.notice > .icon { margin-top: 2px; }
.notice > div { flex: 1; }
.notice > .button { margin: -4px -8px -5px 0; }
.notice ul { margin: 4px 0; padding-left: 18px; list-style: disc; }
main > .notice { margin-bottom: 16px; }

@media (max-width: 860px) {
  /* A phone zooms in on a field whose text is smaller. */
  input, select, textarea { font-size: 1rem; }
  .button.small, .segments > * { min-height: 36px; }
  .heading > :is(.segments, .toolbar), .own .segments { width: 100%; }
  .segments > * { flex: auto; padding: 0 8px; }
  .search { flex: 1; }
  .toolbar select { max-width: 40%; }
  .condition { grid-template-columns: 84px minmax(0, 1fr) auto; margin-bottom: 14px; }
  .operands { grid-area: 2 / 1 / 3 / -1; }
}
@media (forced-colors: active) {
  .segments > :is([aria-current], [aria-pressed=true]), .sidebar a[aria-current] { outline: 2px solid; }
  .tabs a:not([aria-current]) { border: 0; }
  select, [type=range] { appearance: auto; }
}
`;
