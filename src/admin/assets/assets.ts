import { textReply, type Reply } from '../reply.js';
import { SCRIPT } from './script.js';
import { BASE } from './style-base.js';
import { CONTROLS } from './style-controls.js';
import { PAGES } from './style-pages.js';

const ICON =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="8" fill="#5048e5"/>' +
  '<path d="M10 25V8h13l-3 4.5 3 4.5H10" fill="none" stroke="#fff" stroke-width="2.5" stroke-linejoin="round"/></svg>';

const ASSETS = new Map([
  ['admin.css', textReply('text/css', BASE + CONTROLS + PAGES)],
  ['admin.js', textReply('text/javascript', SCRIPT)],
  ['icon.svg', textReply('image/svg+xml', ICON)],
]);

export function assetLink(name: 'admin.css' | 'admin.js' | 'icon.svg'): string {
  return `?asset=${name}`;
}

export function assetReply(query: URLSearchParams): Reply | undefined {
  return ASSETS.get(query.get('asset') ?? '');
}
