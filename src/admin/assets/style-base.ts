/** Colours, type, and the frame around every page. */
export const BASE: string = /* css */ `
:root {
  --page: #f7f8fa; --surface: #fff; --sunken: #f1f2f6; --raised: #fff; --line: #e4e6ec; --edge: #cdd1db;
  --text: #161a26; --muted: #5a6275;
  --accent: #5048e5; --accent-text: #4a41d8; --accent-soft: #eeedfd; --solid: #5048e5;
  --good: #0b6e43; --good-soft: #e4f6ec; --good-bright: #17a468;
  --caution: #84500a; --caution-soft: #fdf3dc;
  --bad: #b3222b; --bad-soft: #fdecec;
  --info: #1a5cad; --info-soft: #e8f1fc;
  --shadow: 0 1px 2px #161a260d;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, 'Liberation Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1016; --surface: #161922; --sunken: #1e222d; --raised: #2d3242; --line: #262b38; --edge: #3b4254;
    --text: #e9ebf2; --muted: #9aa2b6;
    --accent: #8681fa; --accent-text: #aaa6ff; --accent-soft: #24234a; --solid: #5f57ec;
    --good: #66d6a0; --good-soft: #122d23; --good-bright: #34c283;
    --caution: #f0c069; --caution-soft: #31260f;
    --bad: #ff9a9d; --bad-soft: #381a1e;
    --info: #8cbcf7; --info-soft: #15263d;
    --shadow: 0 1px 2px #0006;
  }
}
*, ::before, ::after { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  margin: 0; min-height: 100vh; display: grid; grid-template-columns: 224px minmax(0, 1fr);
  background: linear-gradient(90deg, var(--surface) 223px, var(--line) 223px 224px, var(--page) 224px);
  color: var(--text); overflow-wrap: anywhere; -webkit-font-smoothing: antialiased;
  font: 0.875rem/1.5 Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif;
}
h1, h2, p, ol, ul, dl, dd, figure, blockquote, pre { margin: 0; padding: 0; }
ol, ul { list-style: none; }
h1 { font-size: 1.5rem; line-height: 1.25; font-weight: 650; letter-spacing: -0.02em; }
h2 { font-size: 0.9375rem; font-weight: 600; letter-spacing: -0.01em; }
strong { font-weight: 600; }
small, .hint { font-size: 0.8125rem; font-weight: 400; color: var(--muted); }
small { display: block; }
code, pre { font: 0.92em var(--mono); white-space: pre-wrap; }
a { color: var(--accent-text); text-decoration: none; }
a:hover { text-decoration: underline; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.icon {
  width: 16px; height: 16px; flex: none;
  fill: none; stroke: currentColor; stroke-width: 1.9; stroke-linecap: round; stroke-linejoin: round;
}
.unseen, .skip:not(:focus) { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
.skip:focus { position: fixed; z-index: 2; top: 12px; left: 12px; padding: 8px 14px; background: var(--surface); }

.sidebar { position: sticky; top: 0; height: 100vh; padding: 20px 12px 14px; display: flex; flex-direction: column; }
.brand { display: flex; align-items: center; gap: 10px; padding: 0 8px 22px; font-size: 0.9375rem; font-weight: 650; letter-spacing: -0.01em; }
.logo { display: grid; place-items: center; width: 28px; height: 28px; border-radius: 8px; color: #fff; background: linear-gradient(140deg, #7b6cf6, #4338ca); }
.sidebar nav { display: grid; gap: 2px; margin-bottom: auto; }
.sidebar a { display: flex; align-items: center; gap: 10px; padding: 7px 12px; border-radius: 7px; color: var(--muted); font-weight: 500; }
.sidebar a:hover { background: var(--sunken); color: var(--text); text-decoration: none; }
.sidebar a[aria-current] { background: var(--accent-soft); color: var(--accent-text); }
.sidebar .zone { font-size: 0.8125rem; font-weight: 400; }
.user { display: flex; align-items: center; gap: 10px; margin-top: 8px; padding: 14px 6px 0; border-top: 1px solid var(--line); line-height: 1.3; }
.user small { text-transform: capitalize; }
.avatar { display: grid; place-items: center; flex: none; width: 30px; height: 30px; border-radius: 50%; background: var(--accent-soft); color: var(--accent-text); font-size: 0.8125rem; font-weight: 600; }

main { width: 100%; max-width: 1200px; margin: 0 auto; padding: 28px 36px 56px; }
.trail { display: flex; flex-wrap: wrap; margin-bottom: 10px; font-size: 0.8125rem; }
.trail a { color: var(--muted); }
.trail > * + ::before { content: '/'; display: inline-block; margin: 0 8px; color: var(--edge); }
.heading { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 14px 24px; margin-bottom: 18px; }
.heading > div:first-child { flex: 1 1 280px; }
.lead { margin-top: 4px; color: var(--muted); }
.title { display: flex; flex-wrap: wrap; align-items: center; gap: 2px 8px; }
.title h1 { margin-right: 4px; }
.tabs { display: flex; gap: 22px; margin-bottom: 20px; overflow-x: auto; box-shadow: inset 0 -1px var(--line); }
.tabs a { display: flex; align-items: center; gap: 6px; padding: 9px 1px; border-bottom: 2px solid transparent; color: var(--muted); font-weight: 500; white-space: nowrap; outline-offset: -2px; }
.tabs a:hover { color: var(--text); text-decoration: none; }
.tabs a[aria-current] { border-color: var(--accent); color: var(--text); }
.count { padding: 0 7px; border-radius: 10px; background: var(--line); font-size: 0.75rem; }
[aria-current] > .count { background: var(--accent-soft); color: var(--accent-text); }

.split { display: grid; grid-template-columns: minmax(0, 1fr) 290px; gap: 20px; align-items: start; }
.stack { display: grid; grid-template-columns: minmax(0, 1fr); gap: 20px; }
.narrow { max-width: 780px; }
.sticky { position: sticky; top: 20px; }
.card { background: var(--surface); border: 1px solid var(--line); border-radius: 12px; box-shadow: var(--shadow); }
.card-head { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 10px 16px; padding: 14px 20px; border-bottom: 1px solid var(--line); }
.card-body { display: grid; grid-template-columns: minmax(0, 1fr); gap: 18px; padding: 20px; }
.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(210px, 100%), 1fr)); gap: 18px; }
[data-preview] .columns { grid-template-columns: repeat(auto-fit, minmax(max(210px, 40%), 1fr)); }
.sheet { display: grid; grid-template-columns: minmax(0, 1fr); gap: 16px; max-width: 580px; margin: 40px auto 0; padding: 26px; }
.sheet h1 { font-size: 1.1875rem; }
.sheet h1 + .lead { margin-top: -10px; }
dialog { width: min(580px, 100vw - 24px); max-width: none; padding: 0; border: 0; border-radius: 12px; background: none; color: inherit; box-shadow: 0 24px 64px #0005; }
dialog::backdrop { background: #0e101673; backdrop-filter: blur(2px); }
dialog .sheet { margin: 0; }
.empty { display: grid; justify-items: center; gap: 10px; padding: 56px 20px; text-align: center; }
.empty p { max-width: 460px; text-wrap: balance; color: var(--muted); }
.empty .button, .empty pre { margin-top: 8px; }
.empty pre { padding: 14px 18px; border-radius: 8px; background: var(--sunken); line-height: 1.6; text-align: left; }
.failure { max-width: 640px; margin: 60px auto 0; }
.failure h1 { font-size: 1.1875rem; }
.emblem { display: grid; place-items: center; flex: none; width: 44px; height: 44px; border-radius: 12px; background: var(--accent-soft); color: var(--accent-text); }
.emblem .icon { width: 22px; height: 22px; }
.pager { display: flex; align-items: center; gap: 8px; margin-top: 16px; color: var(--muted); }
.pager span { margin-right: auto; }

@media (max-width: 1100px) {
  .split { grid-template-columns: minmax(0, 1fr); }
}
@media (max-width: 860px) {
  body { display: block; background: var(--page); }
  .sidebar { position: static; height: auto; flex-flow: row wrap; align-items: center; gap: 8px 0; padding: 12px 16px 8px; background: var(--surface); border-bottom: 1px solid var(--line); }
  .brand { flex: 1; padding: 0; white-space: nowrap; }
  .sidebar nav { display: flex; order: 1; width: 100%; white-space: nowrap; }
  .sidebar a { gap: 6px; padding: 7px 10px; }
  .user { margin: 0; padding: 0; border: 0; }
  .user .avatar + span { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
  main { padding: 18px 16px 40px; }
  .card-head, .card-body { padding-inline: 16px; }
  .sheet, .failure { margin-top: 12px; }
  .sheet { padding: 20px 16px; }
}
`;
