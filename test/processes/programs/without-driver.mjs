import Module from 'node:module';
import { say, settings, start } from './application.mjs';

const load = Module._load;
Module._load = (name, ...others) => load(name === settings.driver ? `${name}/not-installed` : name, ...others);
await start().catch((error) => say(JSON.stringify({ code: error.code, message: error.message })));
